package plan

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/root"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

func timesOut(sys sim.System) bool { return sys.Client != nil && sys.Client.Timeout != nil }

func goesDown(sys sim.System) bool {
	return slices.ContainsFunc(sys.Incidents, func(i sim.Incident) bool { return i.Down })
}

// cutsShort reports whether attempts can fail while they are served. Long ones are the
// likelier to, so the jobs that succeed may be quicker than the sizes and delays at large.
func cutsShort(sys sim.System) bool { return timesOut(sys) || goesDown(sys) }

// mostBoost returns a bound on the factor by which incidents speed a server up.
func mostBoost(sys sim.System) float64 {
	boost := 1.0
	for _, incident := range sys.Incidents {
		boost *= max(1, incident.Speed)
	}
	return boost
}

// lastListed returns the highest server that an incident lists, counting from 1, or 0.
func lastListed(sys sim.System) (last int) {
	for _, incident := range sys.Incidents {
		for _, server := range incident.Servers {
			last = max(last, server+1)
		}
	}
	return last
}

// checkListed refuses the incidents that would strike other servers as the farm changes its size.
func checkListed(sys sim.System) error {
	if lastListed(sys) > 0 && len(sys.Clusters) > 1 {
		return errors.New("an incident lists servers, whose numbers would move between the clusters as the farm changes its size: give it a cluster instead")
	}
	return nil
}

// explainListed says what the incidents' lists of servers meant for the answer.
func explainListed(res *result.Result, sys sim.System) {
	last := lastListed(sys)
	if last == 0 {
		return
	}
	res.Tell(result.Search.Note("at every size, an incident that lists servers strikes just those"))
	if res.Servers == last && last > 1 {
		res.Tell(result.MayImprove.Warning("fewer servers may do: an incident lists server %d, so no smaller farm could be tried; list lower numbers", last))
	}
}

// checkClientFloor reports a target on the loss or the attempts that the timeout rules out, even with no queues.
func (s *search) checkClientFloor(t Target) error {
	if t.Metric == result.Attempts && (t.Bound < 1 || t.Bound == 1 && s.sys.Arrivals.Trace == nil) {
		return fmt.Errorf("%w: every job makes one attempt, so no simulation can show %s; give a bound above 1", s.unreachable, t.Text)
	}
	jobs := jobsOf(s.sys, t.Group).in(t.Time)
	ofCluster := t.Group != result.All && jobs.class == allClasses
	if t.Metric != result.Loss && t.Metric != result.Attempts || !timesOut(s.sys) || s.sys.Cache != nil || ofCluster || !s.knowsSizes(t) {
		return nil
	}
	client, late := s.sys.Client, s.tooLong(jobs)
	// Where a job's attempts are alike, as in a class or a trace, more fail in a row than these powers say.
	floor := math.Pow(late, float64(client.Retries+1))
	if t.Metric == result.Attempts {
		floor = 1
		for n := 1; n <= client.Retries && client.Budget == 0; n++ {
			floor += math.Pow(late, float64(n))
		}
	}
	if t.allows(floor) {
		return nil
	}
	return fmt.Errorf("%w: %s is beyond the %s of at least %.4g that the timeout gives with no waiting at all", s.unreachable, t.Text, t.Metric, floor)
}

// tooLong returns a share of attempts that surely outlast their timeout, even alone at the fastest server.
func (s *search) tooLong(jobs jobSet) (share float64) {
	const (
		parts    = 32
		rounding = 1 + 1e-9
	)
	timeout, rate := s.sys.Client.Timeout, s.fastestRate()*rounding
	if fixed, isFixed := timeout.(dist.Deterministic); isFixed {
		return jobs.largerThan(fixed.Moment(1) * rate)
	}
	// Each part of the timeout's law counts as its longest value, and the last as endless.
	for i := 1.0; i < parts; i++ {
		share += jobs.largerThan(root.Quantile(timeout.Survival, i/parts, timeout.Moment(1))*rate) / parts
	}
	return share
}
