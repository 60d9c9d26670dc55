package sim

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim/internal/engine"
	"github.com/lbsim/lbsim/sim/internal/estimate"
)

// leastShortfall is the share of the backlog that a stated warm-up may leave out.
const leastShortfall = 0.01

// statedLength returns the length of the options, in whole cycles: a part of one would
// weigh some of its moments more than others, in every run alike.
func (r *run) statedLength() float64 {
	length, cycle := r.opts.Length, r.m.Cycle()
	cycles := length / cycle
	if length == 0 || cycles >= 100 || math.Abs(cycles-math.Round(cycles)) < cycles/100 {
		return length
	}
	r.tell(result.Rounded.Note("the length of %.4g was raised to %.4g, which is whole cycles of view.refresh", length, inCycles(length, cycle)))
	return inCycles(length, cycle)
}

// checkStatedWarmup finds out whether the warm-up that the options state is too short.
func (r *run) checkStatedWarmup(ctx context.Context, e *estimate.Estimator) error {
	const cure = "; lengthen run.warmup, or leave it out"
	w := r.window
	if scale := r.m.LongestScale(); scale.Time > r.m.SlowestService() && scale.Time-w.Warmup > leastShortfall*w.Length {
		r.unsettle("the warm-up of %.4g is shorter than the time scale of %s (%.4g)"+cure, w.Warmup, scale.Name, scale.Time)
		return nil
	}
	shortfall, filled, err := r.shortfall(ctx, e)
	if shortfall > leastShortfall {
		r.unsettle("after the warm-up of %.4g a longer run was still filling until time %.3g, so they may be some %.2g%% too low"+cure, w.Warmup, filled, 100*shortfall)
	}
	return err
}

// shortfall makes one longer run. It returns when that had filled, and by what share
// its backlog in the window was too low for that reason. Unlike the test for drift,
// it needs no second replication.
func (r *run) shortfall(ctx context.Context, e *estimate.Estimator) (share, filled float64, err error) {
	m, warmup, end := r.m, r.window.Warmup, r.window.Warmup+r.window.Length
	defer fault.Catch(&err, "policy", m.Policy)
	events := max(3e6, 3*float64(e.Events)/float64(e.Runs), float64(e.Events)/10)
	longest := r.timeFor(min(events, float64(r.opts.MaxEvents-r.spent-e.Events)))
	first := max(8*warmup, pilotServices*m.SlowestService(), 8*m.LongestScale().Time, min(pilotArrivals/m.Arrivals.Rate, 30*end))
	first = min(first, longest)
	if first <= warmup || engine.CheckDigits(m, first) != nil {
		return 0, 0, nil // there is no room for such a run
	}
	defer r.shared.TakeTurn()()
	w, err := r.beginWatch(ctx, first)
	if err != nil {
		return 0, 0, err
	}
	defer func() { r.spent += w.Events() }()
	var path []stretch // each at the width at which it was first seen
	for ; ; w.double() {
		all := &w.groups[0]
		known := len(all.slices)
		if err := w.fill(); errors.Is(err, errBacklog) {
			return share, filled, nil // the run itself did fit
		} else if err != nil {
			return 0, 0, err
		}
		for i := known; i < pilotSlices; i++ {
			path = append(path, stretch{float64(i) * w.width(), float64(i+1) * w.width(), all.slices[i]})
		}
		mean, _ := all.later()
		full, missing := fullLevel(all), 0.0
		for _, s := range path {
			filled = s.from
			if s.backlog >= full {
				break
			}
			missing += (1 - s.backlog/mean) * max(0, min(s.to, end)-max(s.from, warmup))
		}
		share = missing / r.window.Length
		if filled <= w.horizon/4 || 2*w.horizon > longest {
			return share, filled, nil
		}
	}
}

// fullLevel returns the backlog from which a slice shows that the farm has filled. A
// slow, small farm can stay below its mean for long by chance, so near it is enough.
// One that forgets within a slice is still filling only if it is lower than chance allows.
func fullLevel(all *backlog) float64 {
	mean, sd := all.later()
	later := all.slices[len(all.slices)/2:]
	if stat.Correlation(later[1:], later[:len(later)-1], nil) < 0.3 {
		return mean - 3*sd
	}
	return mean - sd/2
}

// stretch is the mean backlog over some time.
type stretch struct{ from, to, backlog float64 }
