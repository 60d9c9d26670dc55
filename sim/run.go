package sim

import (
	"context"
	"fmt"
	"math"

	"github.com/lbsim/lbsim/internal/clock"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/result"
)

// What a run that chooses its own size does at least. A narrow interval from
// less may only mean that the rare long job, or the rare loss, has not come yet.
const (
	fewestRuns       = 20
	fewestJobs       = 1e5
	fewestSteadyJobs = 1e6
	fewestLosses     = 400 // unless there are none in mostJobsForLoss
	mostJobsForLoss  = 2e7
	mostRunsForJobs  = 1000 // the minimums of jobs never ask for more replications
)

// Run simulates the system and returns its estimates. A steady state that does
// not exist gives an error that wraps [ErrNoSteadyState].
func Run(ctx context.Context, sys System, opts Options) (*result.Result, error) {
	s, err := newStudy(sys, opts)
	if err != nil {
		return nil, err
	}
	var e *estimator
	if s.m.steady() {
		e, err = s.measureSteady(ctx)
	} else {
		e, err = s.measure(ctx)
	}
	if err != nil {
		return nil, err
	}
	return s.report(e), nil
}

// study is one call of Run.
type study struct {
	m          *model
	opts       Options
	engine     Engine
	workers    int
	fixedBytes float64 // of each worker
	progress   progress
	stable     bool // theory says that there is a steady state

	window    window
	spent     int64 // events of the pilot, and of replications that were thrown away
	stopped   result.Stop
	unsettled bool // the budget cut the warm-up short
	rising    bool // the backlog still rose after the warm-up
	warnings  []string
}

func newStudy(sys System, opts Options) (*study, error) {
	m, err := newModel(sys)
	if err != nil {
		return nil, err
	}
	if err := opts.resolve(m); err != nil {
		return nil, err
	}
	s := &study{m: m, opts: opts, progress: progress{report: opts.Progress}}
	if s.engine, err = m.chooseEngine(&opts); err != nil {
		return nil, err
	}
	switch {
	case m.Transient != nil:
		s.window.length = m.Transient.Until
	case m.Arrivals.Trace != nil:
		s.window.length = max(m.Arrivals.Trace.Times[len(m.Arrivals.Trace.Times)-1], math.SmallestNonzeroFloat64)
	default:
		s.window = window{max(0, opts.Warmup), opts.Length}
		if s.stable, err = m.stability(); err != nil {
			return nil, err
		}
	}
	if err := s.fitWorkers(); err != nil {
		return nil, err
	}
	each, err := s.eventsPerRun()
	if err != nil {
		return nil, err
	}
	if stated := each * float64(max(1, opts.Replications)); stated > float64(opts.MaxEvents) {
		return nil, fault.At("run.max_events", "this run needs about %.2g events, over the limit of %.2g: shorten it, or raise the limit",
			stated, float64(opts.MaxEvents))
	}
	return s, nil
}

// eventsPerRun estimates the work of one replication of the current window.
func (s *study) eventsPerRun() (float64, error) {
	m, time := s.m, s.window.warmup+s.window.length
	events := float64(m.servers) * float64(m.start())
	if m.Arrivals.Profile != nil {
		breaks := 0.0
		for t := 0.0; t < time && breaks <= 1e7; t = m.Arrivals.Profile.NextBreak(t) {
			breaks++
		}
		if breaks > 1e7 {
			return 0, fault.At("arrivals.profile", "it changes more than 10⁷ times before the end, which is the limit")
		}
		c := clock.New(m.Arrivals.Profile, time)
		time, events = c.Area(time), events+breaks
		if c.Err() != nil {
			return 0, fault.Under("arrivals.profile", c.Err())
		}
	}
	arrivals := m.Arrivals.Rate * time
	if m.Arrivals.Trace != nil {
		arrivals = float64(len(m.Arrivals.Trace.Times))
	}
	return events + max(1, arrivals*m.eventsPerArrival()), nil
}

// measure runs replications of the current window in rounds, until there are
// enough. A round's size depends only on the rounds before it, never on timing.
func (s *study) measure(ctx context.Context) (*estimator, error) {
	e := newEstimator(s.m)
	take := func(number int, one *summary) {
		e.add(one)
		if s.opts.Each != nil {
			single := newEstimator(s.m)
			single.add(one)
			s.opts.Each(number, single.table().rows)
		}
	}
	if s.opts.Replications > 0 {
		s.stopped = result.StopReplications
		return e, s.runEach(ctx, 0, s.opts.Replications, s.window, take)
	}
	each, err := s.eventsPerRun()
	if err != nil {
		return nil, err
	}
	for wanted := fewestRuns; wanted > e.runs; wanted = s.runsWanted(e) {
		if e.runs > 0 {
			each = max(each, float64(e.events)/float64(e.runs))
		}
		// Setting up a replication costs about as much as an event for each server.
		setup := 1000.0
		if s.engine != Occupancy {
			setup += float64(s.m.servers)
		}
		affordable := (float64(s.opts.MaxEvents-s.spent-e.events) - setup*float64(e.runs)) / (each + setup)
		end := max(1, e.runs+int(min(float64(wanted-e.runs), max(0, affordable))))
		if end == e.runs {
			s.stopped = result.StopMaxEvents
			break
		}
		if err := s.runEach(ctx, e.runs, end, s.window, take); err != nil {
			return nil, err
		}
	}
	return e, nil
}

// runsWanted returns how many replications there should be after the next round.
func (s *study) runsWanted(e *estimator) int {
	if e.runs < fewestRuns {
		return fewestRuns
	}
	runs, all := float64(e.runs), &e.jobs[0]
	arrived, finished, lost := all.counts()
	wanted := min(mostRunsForJobs, runs*s.m.jobsWanted(arrived, lost)/float64(max(arrived, 1)))
	s.stopped = result.StopNoJobs
	if finished > 0 {
		s.stopped = result.StopPrecision
		if short := e.halfWidth() / s.opts.Precision; short > 1 {
			wanted = max(wanted, 1.1*runs*short*short)
		}
	}
	if wanted <= runs {
		return e.runs
	}
	return int(math.Ceil(min(max(wanted, 1.2*runs), 4*runs)))
}

// jobsWanted returns the fewest jobs to measure, given how many of some were lost.
func (m *model) jobsWanted(arrived, lost int64) float64 {
	switch {
	case !m.steady():
		return fewestJobs
	case m.buffered == 0 || lost >= fewestLosses && arrived >= fewestSteadyJobs:
		return fewestSteadyJobs
	}
	return min(mostJobsForLoss, max(fewestSteadyJobs, 1.2*float64(arrived)*fewestLosses/(float64(lost)+1e-9)))
}

// halfWidth returns half the mean response's 95% interval, as a share of the mean.
func (e *estimator) halfWidth() float64 {
	r := &e.jobs[0].response
	return stats.T(0.05, r.N) * r.StdErr() / r.Value()
}

func (s *study) warn(format string, args ...any) {
	s.warnings = append(s.warnings, fmt.Sprintf(format, args...))
}
