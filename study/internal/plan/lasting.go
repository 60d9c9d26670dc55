package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/traits"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// This file rules out the farms that meet their targets in a run, and would not for long.

// errMetastable is wrapped by the errors about a farm that a storm of retries would never leave.
var errMetastable = errors.New("metastable")

var errOutlasted = errors.New("the work comes faster than the servers can do it, so the queues grow for as long as the trace lasts")

// fewestForLoad is the jobs from which a trace has a rate. A handful is a burst.
const fewestForLoad = 50

// CheckLasts returns an error if a resolved system is metastable, or gets through its trace only because that ends.
func CheckLasts(ctx context.Context, sys sim.System, targets []Target) error {
	err := cmp.Or(checkOpen(sys), checkKeepsUp(sys, targets), checkRecovers(ctx, sys))
	if err != nil || sys.Services == nil {
		return err
	}
	for _, service := range servicesOf(sys) {
		err := checkRecovers(ctx, service)
		if sys.Arrivals.Trace != nil && sys.Arrivals.Users == nil && service.Cache == nil && overloads(service, served(targets)*service.Arrivals.Rate) {
			err = errOutlasted
		}
		if err != nil {
			return fmt.Errorf("in %s: %w", service.Name, err)
		}
	}
	return nil
}

// served returns the share of the jobs that the targets do not let a farm lose.
func served(targets []Target) float64 {
	if i := slices.IndexFunc(targets, func(t Target) bool { return t.Key == farmLoss }); i >= 0 {
		return 1 - targets[i].Bound
	}
	return 1
}

// checkKeepsUp is about a trace. The share of its jobs that the targets let it lose need not be served.
func checkKeepsUp(sys sim.System, targets []Target) error {
	served := served(targets)
	if sys.Cache != nil {
		served *= sys.Cache.Hit
	}
	if sys.Arrivals.Trace == nil || sys.Arrivals.Users != nil || !overloads(sys, served*meanRate(sys)) {
		return nil
	}
	return errOutlasted
}

// checkRecovers is about the storm in which every attempt times out, is served in vain, and is tried again.
func checkRecovers(ctx context.Context, sys sim.System) error {
	c := sys.Client
	if !timesOut(sys) || c.Cancel || c.Retries == 0 && sys.Arrivals.Users == nil {
		return nil
	}
	attempts := 1 + float64(c.Retries)
	if c.Budget > 0 {
		attempts = min(attempts, 1+c.Budget)
	}
	rate := meanRate(sys)
	if users := sys.Arrivals.Users; users != nil { // each goes on as soon as it has given up
		rate = float64(users.Count) / (thinking(sys) + attempts*c.Timeout.Moment(1))
	}
	if !overloads(sys, attempts*rate) || sys.MaxWait > 0 && sys.MaxWait < c.Timeout.Moment(1)/2 { // then few attempts are served in vain
		return nil
	}
	if traits.Buffered(sys.Clusters) { // a short buffer keeps attempts from timing out
		if storms, err := validate.Metastable(ctx, sys); err == nil && storms.Warning() == "" || err != nil && buffersAreShort(sys) {
			return nil
		}
	}
	return fmt.Errorf("%w: once its queues are longer than the timeout, each job makes %.3g attempts, which it never catches up with", errMetastable, attempts)
}

// buffersAreShort reports whether a job at the end of any full queue is, on average, done in half the timeout.
func buffersAreShort(sys sim.System) bool {
	size := meanSize(sys)
	return !holds(sys) && !slices.ContainsFunc(sys.Clusters, func(c sim.Cluster) bool {
		return c.Buffer == 0 || float64(c.Buffer)*size/c.Capacity() > sys.Client.Timeout.Moment(1)/2
	})
}

func meanSize(sys sim.System) float64 {
	if trace := sys.Arrivals.Trace; trace != nil && trace.Sizes != nil {
		return stat.Mean(trace.Sizes, nil)
	}
	return sys.Sizes().Moment(1)
}

// meanRate returns the arrivals per unit time over a system's period, or 0 if it has none to speak of.
func meanRate(sys sim.System) float64 {
	jobs, trace := jobsOf(sys, result.All), sys.Arrivals.Trace
	if trace == nil {
		_, period := jobs.span()
		return jobs.expected() / traits.MeanBatch(sys.Arrivals) / period
	}
	last := len(jobs.recorded()) - 1
	if last+1 < fewestForLoad || trace.Times[last] == trace.Times[0] {
		return 0
	}
	return float64(last) / (trace.Times[last] - trace.Times[0])
}

// overloads reports whether the servers fall ever further behind at some rate of
// arrivals, if it goes on for ever and none of it is lost.
func overloads(sys sim.System, rate float64) bool {
	steady := sim.System{
		Clusters: slices.Clone(sys.Clusters), Discipline: sys.Discipline, Policy: sys.Policy, Size: sys.Size, Busy: sys.Busy, Classes: sys.Classes,
		Autoscale: sys.Autoscale,
		Arrivals:  sim.Arrivals{Rate: rate, Batch: sys.Arrivals.Batch},
	}
	for i := range steady.Clusters {
		steady.Clusters[i].Buffer = 0
	}
	if sys.Arrivals.Trace != nil { // its classes need not come in their stated shares
		steady.Size, steady.Classes = dist.Exponential{Mean: meanSize(sys)}, nil
	}
	if boundedLine(sys) || slices.Contains(sys.Features(), model.Hash) {
		steady.Policy = policy.JSQ{}
	}
	return errors.Is(steady.CheckStable(), sim.ErrNoSteadyState)
}

// checkLasts is CheckLasts, unless the search is for a farm that nothing disturbs.
func (s *search) checkLasts(ctx context.Context, sys sim.System) error {
	if s.undisturbed {
		return checkKeepsUp(sys, s.targets)
	}
	return CheckLasts(ctx, sys, s.targets)
}

// checkHashing refuses keys so heavy that the number of servers would be decided by
// the chance that a few of them meet, and hardly by the load.
func (s *search) checkHashing() error {
	description, _ := s.sys.Description()
	if description.Rule != policy.RuleHash || description.Balance != 0 || s.sys.Transient != nil || s.sys.Arrivals.Trace != nil {
		return nil
	}
	roomy, err := s.sys.WithServers(max(len(s.sys.Clusters), int(math.Ceil(min(4*s.busyServers(), 1e6)))))
	if err != nil || !errors.Is(roomy.CheckStable(), sim.ErrNoSteadyState) {
		return nil //nolint:nilerr // the search says why a size cannot be run
	}
	return errors.New("under hash, a few heavy keys that meet overload their server even at a load of 0.25, so no number of servers is safe: " +
		"give the policy a balance, such as 1.25")
}
