package fluid

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/result"
)

const (
	pdeTolerance = 1e-6
	pdeEnough    = 1e-5 // from pdeModest cells on
	pdeModest    = 5e7
	pdeWarned    = 1e-3
	mostCells    = 3e9 // of one grid: about ten seconds
)

// refinement takes the answers of grids that halve, and extrapolates the last two
// as Richardson did. The distance between two extrapolations estimates the error
// of the later; that is generous at fourth order, and still right at first.
type refinement struct {
	last, best [][]float64 // figures as in a history, for each time asked
	err        float64
	grids      int
}

func (r *refinement) add(finer [][]float64) {
	earlier := r.best
	r.best, r.err = nil, 0
	for i := range r.last {
		best := addScaled(addScaled(nil, 4./3, finer[i]), -1./3, r.last[i])
		r.best = append(r.best, best)
		if earlier != nil {
			change := addScaled(slices.Clone(best), -1, earlier[i])
			queue := max(1, floats.Sum(best[1:]))
			r.err = max(r.err, math.Abs(change[0])/max(1, best[0]), floats.Norm(change[1:], math.Inf(1)), math.Abs(floats.Sum(change[1:]))/queue)
		}
	}
	r.last = finer
	r.grids++
}

// done reports whether the answer is good enough for the work that a finer grid would take.
func (r *refinement) done(cells float64) bool {
	return r.grids >= 3 && (r.err <= pdeTolerance || r.err <= pdeEnough && cells > pdeModest || cells > mostCells)
}

func (r *refinement) notices() result.Notices {
	if r.err <= pdeWarned {
		return nil
	}
	return result.Notices{result.Numerical.Warning("the PDE is solved only to about %.1g: the sizes or the rate have jumps, or the period is very long", r.err)}
}

func snapshotOf(figures []float64) Snapshot {
	shot := Snapshot{VirtualWait: max(0, figures[0])}
	for _, tail := range figures[1:] {
		shot.Tails = append(shot.Tails, Figure{Limit: min(max(tail, 0), 1)})
		shot.Queue.Limit += tail
	}
	if len(shot.Tails) > 0 {
		shot.Utilization = shot.Tails[0]
	}
	shot.Clusters = []Occupancy{shot.Occupancy}
	return shot
}

func (f Farm) evolvePDE(ctx context.Context, until float64, at []float64) (*Course, error) {
	if err := f.checkGeneral(); err != nil {
		return nil, err
	}
	first, err := f.firstSteps(until, at)
	if err != nil {
		return nil, err
	}
	longest, _ := reach(f.service(), 1/f.serviceRate(0), 1e-13)
	levels := float64(f.longestStart() + 10)
	cells := func(steps float64) float64 { return steps * (20 + steps*min(0.5, longest/until)) * levels }
	var r refinement
	for steps := first; !r.done(cells(steps)); steps *= 2 {
		if third := max(steps, 4*first); cells(third) > 4*mostCells || levels*(third+float64(len(at))) > 25*mostFigures {
			if r.grids >= 3 {
				break
			}
			return nil, fmt.Errorf("%w: the PDE needs %.3g steps of %.0f levels; shorten the period", ErrTooLarge, third, levels)
		}
		h, err := f.solveGrid(ctx, until, int(steps))
		if err != nil {
			return nil, err
		}
		levels = float64(len(h[len(h)-1]))
		figures := [][]float64{h.average()}
		for _, t := range at {
			figures = append(figures, h.at(t/until))
		}
		r.add(figures)
	}
	c := &Course{Average: snapshotOf(r.best[0]), Error: r.err, Notices: r.notices()}
	c.Average.VirtualWait = 0
	for _, figures := range r.best[1:] {
		c.Snapshots = append(c.Snapshots, snapshotOf(figures))
	}
	return c, nil
}

// firstSteps returns the steps of the coarsest grid. They resolve a service and the
// fastest arrivals, and put as many special times as they can on the grid.
func (f Farm) firstSteps(until float64, at []float64) (float64, error) {
	service, peak := 1/f.serviceRate(0), f.Rate
	special := []float64{service}
	if f.Profile != nil {
		peak = 0
		for t, breaks := 0.0, 0; t < until; breaks++ {
			next := min(f.Profile.NextBreak(t), until)
			if !(next > t) || breaks > 1e7 {
				return 0, fault.At("arrivals.profile", "its breaks do not move on from time %v", t)
			}
			// A short burst counts by its mass, as if it were spread over a step.
			peak = max(peak, max(f.rateAt(t), f.rateAt((t+next)/2))*min(1, 32*(next-t)/service))
			t = next
			if len(special) < 20 {
				special = append(special, t)
			}
		}
	}
	special = append(special, at[:min(len(at), 20)]...)
	least := math.Ceil(max(16, until*max(8/service, 2*peak*float64(f.Routing.Draws))))
	best, most := least, -1
	for steps := least; steps <= min(2*least, least+2000); steps++ {
		hits := 0
		for _, t := range special {
			if x := t / until * steps; math.Abs(x-math.Round(x)) < 1e-9 {
				hits++
			}
		}
		if hits > most {
			best, most = steps, hits
		}
	}
	return best, nil
}
