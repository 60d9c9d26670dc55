package sim

import (
	"context"
	"errors"
	"math"

	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/sim/internal/estimate"
)

// driftAlpha is the chance that a farm that has settled is taken to be drifting.
const driftAlpha = 0.001

// warmupScales is how many of the longest time scale a warm-up lasts at least.
const warmupScales = 8

// measureSteady measures the steady state. A pilot run chooses what the options
// leave open. The replications then check that choice: if together they show the
// backlog still rising, a chosen warm-up is doubled and they are run again.
func (r *run) measureSteady(ctx context.Context) (*estimate.Estimator, error) {
	if r.opts.Warmup == 0 || r.opts.Length == 0 {
		p, err := r.runPilot(ctx)
		if err != nil {
			return nil, err
		}
		r.piloted = true
		r.chooseWindow(p)
	}
	for {
		e, err := r.measure(ctx)
		if errors.Is(err, errLongDrain) {
			if err := r.ruleOutGrowth(ctx); err != nil {
				return nil, err
			}
			continue
		}
		if err != nil || r.unsettled {
			return e, err
		}
		rising := e.Runs > 1 && e.Drift.Value() > max(stats.T(2*driftAlpha, e.Runs)*e.Drift.StdErr(), 1e-9*e.Backlog())
		if rising || e.Runs < estimate.FewestSightings {
			if err := r.ruleOutGrowth(ctx); err != nil {
				return nil, err
			}
		}
		// Where a scheduler works on full queues, their length settles long before their
		// mix does: the jobs that it passes over go on gathering for as long as they stay.
		mixing := r.m.Loses() && r.m.Features.Has(model.Schedulers...) && e.Longest() > r.window.Warmup+r.window.Length/100
		if (rising || mixing) && r.opts.Warmup == 0 && 3*e.Events <= r.opts.MaxEvents-r.spent {
			r.spent += e.Events
			r.setWindow(2*r.window.Warmup+r.window.Length/2, max(r.window.Length, r.window.Warmup+r.window.Length/4))
			continue
		}
		switch {
		case rising:
			r.unsettle("the backlog was still rising after the warm-up of %.4g, by %.2g%% from the first half of a run to the second; lengthen run.warmup",
				r.window.Warmup, 100*e.Drift.Value()/e.Backlog())
		case mixing:
			r.unsettle("some jobs stay for %.3g, which is longer than the warm-up of %.4g, so the queues do not hold their steady mix of jobs yet; "+
				"lengthen run.warmup", e.Longest(), r.window.Warmup)
		case r.opts.Warmup != 0:
			return e, r.checkStatedWarmup(ctx, e)
		}
		return e, nil
	}
}

// errLongDrain means that a window's jobs were still not done long after its end.
var errLongDrain = errors.New("the measured jobs do not end")

// mayGrow reports whether neither theory nor a pilot run has ruled out growth without end.
func (r *run) mayGrow() bool { return r.m.Steady() && !r.stable && !r.piloted }

// ruleOutGrowth makes a pilot run if one is needed to tell a slow start from growth without end.
func (r *run) ruleOutGrowth(ctx context.Context) error {
	if !r.mayGrow() {
		return nil
	}
	_, err := r.runPilot(ctx)
	r.piloted = true
	return err
}

// setWindow takes the warm-up and the length, where the options leave them open. Each
// half of the length has whole cycles, since a part of one would bias every run alike.
func (r *run) setWindow(warmup, length float64) {
	if r.opts.Warmup == 0 {
		r.window.Warmup = warmup
	}
	if r.opts.Length == 0 && r.unsettled {
		r.window.Length = length
	} else if r.opts.Length == 0 {
		r.window.Length = inCycles(length, 2*r.m.Cycle())
	}
}

// chooseWindow fills in the warm-up and the length that the options leave open.
func (r *run) chooseWindow(p pilot) {
	runs := float64(r.opts.Replications)
	if runs == 0 {
		runs = 1.5 * fewestRuns
	}
	// The simulated time that the rest of the budget buys.
	budget := r.timeFor(float64(r.opts.MaxEvents - r.spent))
	// What is left of the start decays about exponentially. The pilot found where
	// it sinks into one run's noise, and it has to sink far below that of all runs.
	transients := 2.5
	if !r.opts.NoControls { // which shrink the noise, and not the bias
		transients = 3.25
	}
	warmup := max(transients*p.transient, warmupScales*r.m.LongestScale().Time)
	warmup = max(warmup, min(r.giants.warmup(r.opts.Precision), budget/runs/10))
	jobRate := r.m.Arrivals.Rate * r.m.MeanBatch
	needed := 4 * p.variance / (r.opts.Precision * r.opts.Precision)
	if !r.opts.NoControls && r.opts.Replications == 0 {
		// The pilot cannot know what control variates will gain. So a long run hopes for
		// much, and makes up for the rest with more replications.
		const hopedGain, longRun, warmupsInRun = 16, 1e7, 20
		needed = min(needed, max(needed/hopedGain, longRun/jobRate, warmupsInRun*warmup*runs))
	}
	needed = max(needed, p.jobs/jobRate)
	length := max(min(needed/runs, budget/runs/1.2-warmup), warmup/2)
	warmup = max(warmup, length/10)
	if !p.settled {
		each := budget / max(2, float64(r.opts.Replications)) / 1.05
		warmup, length = 2*each/3, each/3
		r.unsettle("the pilot run was still changing at time %.4g, where its share of max_events ran out", p.horizon)
	} else if over := (warmup + length) * float64(r.opts.Replications) / budget; over > 1 {
		warmup, length = warmup/over, length/over
		r.unsettle("%d replications with a full warm-up do not fit in max_events", r.opts.Replications)
	}
	r.setWindow(rounded(warmup), rounded(length))
}

// rounded keeps three digits, so that the reported window can be typed back in.
func rounded(x float64) float64 {
	digits := 2 - math.Floor(math.Log10(x))
	if digits > 0 {
		return math.Round(x*math.Pow(10, digits)) / math.Pow(10, digits)
	}
	return math.Round(x/math.Pow(10, -digits)) * math.Pow(10, -digits)
}
