package sim

import (
	"context"
	"math"

	"github.com/lbsim/lbsim/internal/stats"
)

// driftAlpha is the chance that a farm that has settled is taken to be drifting.
const driftAlpha = 0.001

// measureSteady measures the steady state. A pilot run chooses what the options
// leave open. The replications then check that choice: if together they show the
// backlog still rising, a chosen warm-up is doubled and they are run again.
func (s *study) measureSteady(ctx context.Context) (*estimator, error) {
	piloted := s.opts.Warmup == 0 || s.opts.Length == 0
	if piloted {
		p, err := s.runPilot(ctx)
		if err != nil {
			return nil, err
		}
		s.chooseWindow(p)
	}
	for {
		e, err := s.measure(ctx)
		if err != nil || s.unsettled {
			return e, err
		}
		rising := e.runs > 1 && e.drift.Value() > stats.T(2*driftAlpha, e.runs)*e.drift.StdErr() &&
			e.drift.Value() > 1e-9*e.period[0].queue.Value()*float64(s.m.servers)
		if !piloted && !s.stable && (rising || e.runs < fewestSightings) {
			// Only a longer run can tell a slow start from growth without end.
			if _, err := s.runPilot(ctx); err != nil {
				return nil, err
			}
		}
		if !rising {
			return e, nil
		}
		if s.opts.Warmup != 0 || 3*e.events > s.opts.MaxEvents-s.spent {
			s.rising = true
			s.warn("the backlog was still rising after the warm-up of %.4g (by %.2g%% from the first half of a run to the second), "+
				"so the figures are too low by more than their intervals show: lengthen run.warmup", s.window.warmup,
				100*e.drift.Value()/(e.period[0].queue.Value()*float64(s.m.servers)))
			return e, nil
		}
		s.spent += e.events
		s.window.warmup = 2*s.window.warmup + s.window.length/2
		if s.opts.Length == 0 {
			s.window.length = max(s.window.length, s.window.warmup/2)
		}
	}
}

// chooseWindow fills in the warm-up and the length that the options leave open.
func (s *study) chooseWindow(p pilot) {
	runs := float64(s.opts.Replications)
	if runs == 0 {
		runs = 1.5 * fewestRuns
	}
	// The simulated time that the rest of the budget buys.
	budget := float64(s.opts.MaxEvents-s.spent) / (s.m.Arrivals.Rate * s.m.eventsPerArrival())
	// What is left of the start decays about exponentially. The pilot found where
	// it sinks into one run's noise, and it has to sink far below that of all runs.
	warmup := 2.5 * p.transient
	needed := max(4*p.variance/(s.opts.Precision*s.opts.Precision), p.jobs/(s.m.Arrivals.Rate*s.m.meanBatch))
	length := max(min(needed/runs, budget/runs/1.2-warmup), warmup/2)
	warmup = max(warmup, length/10)
	if !p.settled {
		each := budget / max(2, float64(s.opts.Replications)) / 1.05
		warmup, length = 2*each/3, each/3
		s.unsettled = true
		s.warn("the pilot run had not settled by time %.4g, where its share of max_events ran out: "+
			"the figures may be far from the steady state, and get no intervals", p.horizon)
	} else if over := (warmup + length) * float64(s.opts.Replications) / budget; over > 1 {
		warmup, length = warmup/over, length/over
		s.unsettled = true
		s.warn("%d replications with a full warm-up do not fit in max_events: "+
			"the figures may be far from the steady state, and get no intervals", s.opts.Replications)
	}
	if s.opts.Warmup == 0 {
		s.window.warmup = rounded(warmup)
	}
	if s.opts.Length == 0 {
		s.window.length = rounded(length)
	}
}

// rounded keeps three digits, so that the reported window can be typed back in.
func rounded(x float64) float64 {
	digits := 2 - math.Floor(math.Log10(x))
	if digits > 0 {
		return math.Round(x*math.Pow(10, digits)) / math.Pow(10, digits)
	}
	return math.Round(x/math.Pow(10, -digits)) * math.Pow(10, -digits)
}
