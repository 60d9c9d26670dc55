package fluid

import (
	"context"
	"fmt"
	"math"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/root"
)

// The grid of the workload equation, in mean sizes. Its cost is the square of its cells.
const (
	workStep        = 0.25 // of the first grid
	workReach       = 1024
	fewestWorkCells = 1 << 12 // percentiles are read between the points
	mostWorkCells   = 1 << 15
	worstWorkError  = 1e-3
)

// Workload is the steady state of a large farm under least work of d. Times are
// those of a server of speed 1.
type Workload struct {
	Wait, Response float64 // the means
	// Error estimates the numerical error of the means, as a share of Response.
	Error float64

	mean float64 // of the sizes
	grid workGrid
}

// LeastWork solves the limit of equal FIFO servers with no buffer, where each of the
// Poisson arrivals joins the one with the least work among some drawn at random
// (Hellemans and Van Houdt, "On the Power-of-d-choices with Least Loaded Server Selection").
// If the waits have too long a tail for its grid, the error wraps [ErrTooLarge].
func LeastWork(ctx context.Context, load float64, draws int, size dist.Distribution) (*Workload, error) {
	if !(load > 0 && load < 1) {
		return nil, fmt.Errorf("least work needs a load above 0 and below 1, not %v", load)
	}
	if draws < 1 {
		return nil, fmt.Errorf("least work needs at least 1 draw, not %d", draws)
	}
	if size == nil {
		size = dist.Exponential{}
	}
	if err := dist.Check(size); err != nil {
		return nil, err
	}
	mean := size.Moment(1)
	e := workEquation{load: load, draws: float64(draws), survival: func(x float64) float64 { return size.Survival(x * mean) }}
	grid, err := e.march(ctx, workStep, workReach/workStep, true)
	if err != nil {
		return nil, err
	}
	if grid.beyond() > worstWorkError*(1+grid.area()) {
		return nil, fmt.Errorf("%w: under least work the waits reach beyond %d mean sizes, and their mean may be infinite: "+
			"the sizes have too heavy a tail, or the load is too near 1", ErrTooLarge, workReach)
	}
	// One grid is of second order in its step, so two give Richardson's extrapolation.
	wait, moved := grid.area(), math.Inf(1)
	for grid.cells() < fewestWorkCells || moved > 1e-6*(1+wait) && 2*grid.cells() <= mostWorkCells {
		finer, err := e.march(ctx, grid.step/2, 2*grid.cells(), false)
		if err != nil {
			return nil, err
		}
		next := max(0, (4*finer.area()-grid.area())/3)
		grid, wait, moved = finer, next, math.Abs(next-wait)
	}
	numerical := (moved + grid.beyond()) / (1 + wait)
	if !(numerical <= worstWorkError) {
		return nil, fmt.Errorf("%w: under least work %d cells do not resolve the waits: "+
			"the sizes have too heavy a tail, or the load is too near 1", ErrTooLarge, mostWorkCells)
	}
	wait += grid.beyond()
	return &Workload{Wait: wait * mean, Response: (wait + 1) * mean, Error: numerical, mean: mean, grid: grid}, nil
}

// WaitSurvival returns the share of jobs that wait longer than t. One below 10⁻⁹ can be far too high.
func (w *Workload) WaitSurvival(t float64) float64 {
	if t < 0 {
		return 1
	}
	return w.grid.at(t / w.mean)
}

// Survival returns the share of jobs whose response is longer than t.
func (w *Workload) Survival(t float64) float64 {
	if t < 0 {
		return 1
	}
	g, x := w.grid, t/w.mean
	// A job waits longer than x, or not at all, or for a time within one cell.
	share := g.at(x) + (1-g.waits[0])*g.survival(x)
	for j := 0; j < g.cells() && float64(j)*g.step < x; j++ {
		from, to := float64(j)*g.step, min(float64(j+1)*g.step, x)
		share += (g.waits[j] - g.at(to)) * cellMeans(g.survival, []float64{x - to, x - from})[0]
	}
	return min(share, 1)
}

// Quantile returns the response that a share of jobs do not exceed.
func (w *Workload) Quantile(share float64) float64 {
	return root.Quantile(w.Survival, 1-share, w.Response)
}

// workEquation is F(w) = ρ ∫_w^∞ G + ρ ∫₀ʷ F(u)ᵈ G(w − u) du, for sizes of mean 1 with the
// survival function G. F(w) is the share of servers with more than w of work.
type workEquation struct {
	load, draws float64
	survival    func(float64) float64
}

// march solves point by point, by the trapezoid rule. With untilSpent it stops where the rest no longer matters.
func (e workEquation) march(ctx context.Context, step float64, cells int, untilSpent bool) (workGrid, error) {
	longest, _ := reach(e.survival, 1, 1e-13)
	edges := make([]float64, int(min(float64(cells), math.Ceil(longest/step)))+1)
	for j := range edges {
		edges[j] = float64(j) * step
	}
	kernel := cellMeans(e.survival, edges)
	g := workGrid{step: step, survival: e.survival, waits: []float64{math.Pow(e.load, e.draws)}}
	var middles []float64 // the mean of Fᵈ in each cell
	excess := 1.0         // ∫_w^∞ G
	for n := range cells {
		if err := ctx.Err(); err != nil {
			return g, err
		}
		if n < len(kernel) {
			excess = max(0, excess-step*kernel[n])
		} else {
			excess = 0 // else its rounding would stay for ever
		}
		sum := g.waits[n] / 2 * kernel[0]
		for j := max(0, n-len(kernel)+1); j < n; j++ {
			sum += middles[j] * kernel[n-j]
		}
		next := min(g.waits[n], e.point(e.load*(excess+step*sum), e.load*step*kernel[0]/2))
		g.waits = append(g.waits, next)
		middles = append(middles, (g.waits[n]+next)/2)
		if untilSpent && n%8 == 7 && g.beyond() <= 1e-9*g.area() {
			break
		}
	}
	return g, nil
}

// point returns Fᵈ for the least root of F = a + b Fᵈ, to which Newton's method climbs from below.
func (e workEquation) point(a, b float64) float64 {
	f := a
	for range 50 {
		power := math.Pow(f, e.draws-1)
		move := (a + b*power*f - f) / (1 - b*e.draws*power)
		if !(move > 1e-15*f) {
			break
		}
		f += move
	}
	return math.Pow(f, e.draws)
}

// workGrid is the share of jobs that wait longer than each multiple of a step.
type workGrid struct {
	step     float64
	waits    []float64
	survival func(float64) float64 // of the sizes
}

func (g workGrid) cells() int { return len(g.waits) - 1 }

// area returns the part of the mean wait that is on the grid.
func (g workGrid) area() float64 {
	sum := 0.0
	for j := range g.cells() {
		sum += (g.waits[j] + g.waits[j+1]) / 2
	}
	return sum * g.step
}

// decay returns the power of the time by which the share falls at the grid's end.
func (g workGrid) decay() float64 {
	last := g.cells()
	before := last * 7 / 8
	if g.waits[last] == 0 {
		return math.Inf(1)
	}
	return math.Log(g.waits[before]/g.waits[last]) / math.Log(float64(last)/float64(before))
}

// beyond returns the rest of the mean wait, if the share goes on falling by that power.
func (g workGrid) beyond() float64 {
	if g.decay() <= 1 {
		return math.Inf(1)
	}
	return float64(g.cells()) * g.step * g.waits[g.cells()] / (g.decay() - 1)
}

func (g workGrid) at(x float64) float64 {
	place, last := x/g.step, float64(g.cells())
	if !(place < last) {
		return g.waits[g.cells()] * math.Pow(place/last, -g.decay())
	}
	j := int(place)
	return g.waits[j] + (place-float64(j))*(g.waits[j+1]-g.waits[j])
}
