package plan

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/root"
	"github.com/lbsim/lbsim/internal/share"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// checkFloors reports a target that even a farm with no queues would miss.
func (s *search) checkFloors(ctx context.Context) error {
	for _, t := range s.targets {
		if !t.rising() && t.Bound < 0 || t.Metric == result.LogEmpty && t.Bound >= 0 {
			return fmt.Errorf("%w: %s is outside the range of its metric", s.unreachable, t.Text)
		}
		if _, _, ofService := t.inService(s.sys); ofService {
			continue
		}
		if err := cmp.Or(s.checkClientFloor(t), s.checkGoodput(t)); err != nil {
			return err
		}
		ofWaits := t.Metric.Base() == result.Wait
		// A percentile of the wait is 0 as soon as few enough jobs wait.
		mayBeZero := t.rising() || ofWaits && t.Metric != result.Wait
		if !mayBeZero && t.Bound == 0 && s.sys.Arrivals.Trace == nil {
			return fmt.Errorf("%w: under random arrivals no simulation can show %s; give a small bound above 0", s.unreachable, t.Text)
		}
		hasFloor := ofWaits && s.sys.Delay != nil ||
			slices.Contains([]result.Metric{result.Response, result.ResponseOver, result.Slowdown, result.ServiceRate}, t.Metric.Base())
		if !hasFloor || s.sys.Cache != nil || cutsShort(s.sys) && t.Metric != result.Slowdown || !ofWaits && !s.knowsSizes(t) {
			continue
		}
		floor, beyond, err := s.floor(ctx, t)
		if err != nil {
			return err
		}
		if beyond && s.sys.Delay != nil {
			return fmt.Errorf("%w: %s is beyond the %s of at least %.4g that jobs have with the delay and no queue at all", s.unreachable, t.Text, t.Metric, floor)
		}
		if beyond {
			return fmt.Errorf("%w: %s is beyond the sizes' own %s of %.4g, which jobs have with no waiting at all", s.unreachable, t.Text, t.Metric, floor)
		}
	}
	return nil
}

// knowsSizes reports whether the sizes of a target's jobs are known before any run.
func (s *search) knowsSizes(t Target) bool {
	jobs, trace := jobsOf(s.sys, t.Group).in(t.Time), s.sys.Arrivals.Trace
	switch {
	case jobs.expected() == 0:
		return false
	case jobs.class != allClasses:
		return true
	case t.Group != result.All: // a cluster may get only some kinds of job
		return !slices.Contains(s.sys.Features(), model.JobReader) && len(s.sys.Classes) == 0
	}
	// A trace's classes need not come in their stated shares.
	return trace == nil || trace.Classes == nil || trace.Sizes != nil
}

// floor returns a target's figure with no waiting at all, and whether even that misses it.
// No figure of the whole period is above that of every window, so its floor serves for them.
func (s *search) floor(ctx context.Context, t Target) (floor float64, beyond bool, err error) {
	jobs := jobsOf(s.sys, t.Group).in(t.Time)
	if s.splits() {
		return s.alone(ctx, t, jobs)
	}
	share, _ := t.Metric.Quantile()
	delay, least := s.sys.Delay, 0.0
	quantile := func(share float64) float64 { return root.Quantile(delay.Survival, 1-share, delay.Moment(1)) }
	if delay != nil {
		least = quantile(1e-9)
	}
	switch {
	case t.Metric == result.Slowdown:
		floor = 1 / s.fastestRate()
	case t.Metric == result.ResponseOver:
		floor = jobs.largerThan((t.Threshold.Value - 2*least) * s.fastestRate())
	case delay == nil:
		floor = s.ownTime(jobs, share)
	case t.Metric == result.Wait:
		floor = delay.Moment(1)
	case t.Metric.Base() == result.Wait:
		floor = quantile(share)
	case share == 0:
		floor = s.ownTime(jobs, 0) + 2*delay.Moment(1)
	default:
		// A sum's quantile is at least that of one term, plus the least of the others.
		floor = max(s.ownTime(jobs, share)+2*least, quantile(share)+least)
	}
	return floor, !t.allows(floor), nil
}

// fastestRate returns the highest rate at which any server works on one job.
func (s *search) fastestRate() float64 {
	fastest := 0.0
	for _, c := range s.sys.Clusters {
		if c.Throughput == nil {
			fastest = max(fastest, c.Speed)
			continue
		}
		// A throughput may serve each job faster in company than alone.
		atOnce := max(c.Slots, 1)
		if s.sys.Discipline == sim.PS {
			atOnce = cmp.Or(c.Buffer, max(c.Slots, 64)) // as far as the system's check has tried it
		}
		for n := 1; n <= atOnce; n++ {
			fastest = max(fastest, c.Speed*c.Throughput.Total(n)/float64(n))
		}
	}
	return fastest * mostBoost(s.sys)
}

// splits reports whether a job may use several servers.
func (s *search) splits() bool {
	return model.Features(s.sys.Features()).Has(model.Pieces, model.Pool)
}

// ownTime returns a quantile of the service time at the fastest server, or for 0 its mean.
func (s *search) ownTime(jobs jobSet, share float64) float64 {
	fastest, size := s.fastestRate(), jobs.law()
	sizes := jobs.recordedSizes()
	switch {
	case sizes != nil && share == 0:
		return stat.Mean(sizes, nil) / fastest
	case sizes != nil:
		return stat.Quantile(share, stat.Empirical, slices.Sorted(slices.Values(sizes)), nil) / fastest
	case share == 0:
		return size.Moment(1) / fastest
	}
	return root.Quantile(size.Survival, 1-share, size.Moment(1)) / fastest
}

// alone simulates jobs that never meet. Where a job has several servers, no formula gives its own time.
func (s *search) alone(ctx context.Context, t Target, jobs jobSet) (floor float64, beyond bool, err error) {
	sys, trace := s.sys, apart(jobs.recordedSizes(), s.ownTime(jobsOf(s.sys, result.All), 0))
	sys.Measure.Window, t.Time = 0, result.Optional{}
	sys.Arrivals, sys.Transient, sys.View = sim.Arrivals{Trace: trace, Keys: sys.Arrivals.Keys}, nil, sim.View{}
	// This is another system than the case, and must share none of its stored work.
	res, err := sim.Run(share.With(ctx, share.Run{}), sys, sim.Options{Replications: 10, Workers: s.opts.Workers, Memory: s.opts.Memory})
	if err != nil {
		return 0, false, err
	}
	found := t.judge(res, true)
	return found.row.Value, found.verdict == result.Fail, nil
}

// longestTrace is in mean service times. It is half of what the simulator's clock has digits for.
const longestTrace = 5e10

// apart returns a trace whose gaps are so long that even a heavy tail seldom spans one.
// Its jobs have these sizes, or for nil drawn ones, and take meanTime at the fastest server.
func apart(sizes []float64, meanTime float64) *sim.Trace {
	trace := &sim.Trace{Times: make([]float64, cmp.Or(len(sizes), 20_000)), Sizes: sizes}
	gap := meanTime * min(1e5, longestTrace/float64(len(trace.Times)))
	meanSize := stat.Mean(sizes, nil)
	for i := 1; i < len(trace.Times); i++ {
		room := 1.0
		if meanSize > 0 { // a long trace has shorter gaps, so half of its time goes to the jobs by size
			room = (1 + sizes[i-1]/meanSize) / 2
		}
		trace.Times[i] = trace.Times[i-1] + room*gap
	}
	return trace
}
