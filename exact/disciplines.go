package exact

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/exact/internal/sizes"
)

// This file has the mean times at one M/G/1 server of speed 1.

// integralError is the most relative error that an integral may have.
const integralError = 1e-6

// formulas is a resolved farm with what its servers share.
type formulas struct {
	Scheduled
	// meshes have ever finer cells, each half as wide as the one before.
	meshes []mesh
	// inverses has each class's mean of 1/size, or NaN.
	inverses []float64
}

// mesh is the laws of the sizes at some edges.
type mesh struct {
	edges   []float64
	classes []sizes.Table
	all     sizes.Table
}

func (s Scheduled) bySize() bool {
	return s.Discipline == "sjf" || s.Discipline == "srpt" || s.Discipline == "las"
}

func newFormulas(s Scheduled) (*formulas, error) {
	f := &formulas{Scheduled: s, inverses: slices.Repeat([]float64{math.NaN()}, len(s.Classes))}
	if !s.bySize() && (!s.Slowdown || s.Discipline == "ps") {
		return f, nil
	}
	var laws []dist.Distribution
	for _, c := range s.Classes {
		laws = append(laws, c.Size)
	}
	grid, err := sizes.NewGrid(laws)
	switch {
	case err != nil && !s.bySize():
		return f, nil // only the slowdown is lost
	case err != nil:
		return nil, fmt.Errorf("%w: under discipline %s, %w", ErrNotCovered, s.Discipline, err)
	case grid.Atoms && (s.Discipline == "sjf" || s.Discipline == "srpt"):
		return nil, fmt.Errorf("%w: discipline %s needs sizes with a density, and these have atoms, as deterministic and empirical ones do", ErrNotCovered, s.Discipline)
	}
	for _, parts := range []int{1, 2, 4} {
		f.meshes = append(f.meshes, s.newMesh(grid.Split(parts)))
	}
	for k, c := range s.Classes {
		mean := extrapolate(func(m int) float64 { return f.meshes[m].classes[k].First[len(f.meshes[m].edges)-1] })
		if s.bySize() && !(math.Abs(mean/c.Size.Moment(1)-1) < integralError) {
			return nil, f.imprecise()
		}
		// Each mesh goes on to smaller sizes too, so that their agreement tests the power law.
		f.inverses[k] = extrapolate(func(m int) float64 { return f.meshes[m].classes[k].MeanInverse(1e-8 / math.Pow(4, float64(m))) })
	}
	return f, nil
}

func (s Scheduled) newMesh(edges []float64) mesh {
	n := len(edges)
	m := mesh{edges: edges, all: sizes.Table{Survival: make([]float64, n), First: make([]float64, n), Second: make([]float64, n)}}
	for _, c := range s.Classes {
		own := sizes.Tabulate(c.Size, edges)
		floats.AddScaled(m.all.Survival, c.Share, own.Survival)
		floats.AddScaled(m.all.First, c.Share, own.First)
		floats.AddScaled(m.all.Second, c.Share, own.Second)
		m.classes = append(m.classes, own)
	}
	return m
}

func (f *formulas) imprecise() error {
	return fmt.Errorf("%w: the integrals of discipline %s cannot be found to six digits for these sizes", ErrNotCovered, f.Discipline)
}

// extrapolate takes a figure of the meshes to cells of no width (Richardson). It is
// NaN unless the coarser two lead to the same as the finer two.
func extrapolate(on func(mesh int) float64) float64 {
	coarse, middle, fine := on(0), on(1), on(2)
	if math.IsInf(fine, 1) {
		return fine
	}
	rough, best := (4*middle-coarse)/3, (4*fine-middle)/3
	if math.Abs(best-rough) > integralError*best {
		return math.NaN()
	}
	return best
}

// times returns each class's figures at a rate of arrivals.
func (f *formulas) times(rate float64) ([]Times, error) {
	if !f.bySize() {
		return f.blind(rate), nil
	}
	var on [][]Times
	for _, m := range f.meshes {
		on = append(on, f.integrate(m, rate))
	}
	classes := make([]Times, len(f.Classes))
	for k := range classes {
		classes[k] = Times{
			Response: extrapolate(func(m int) float64 { return on[m][k].Response }),
			Wait:     extrapolate(func(m int) float64 { return on[m][k].Wait }),
			Slowdown: extrapolate(func(m int) float64 { return on[m][k].Slowdown }),
		}
		if math.IsNaN(classes[k].Response + classes[k].Wait) {
			return nil, f.imprecise()
		}
		if f.Classes[k].Size.Survival(0) < 1 {
			classes[k].Slowdown = math.NaN()
		}
	}
	return classes, nil
}

// blind is times for the disciplines that never look at the work.
func (f *formulas) blind(rate float64) []Times {
	level := func(c JobClass) int {
		if f.Discipline == "fifo" {
			return 0
		}
		return c.Priority
	}
	loads, residuals := map[int]float64{}, map[int]float64{}
	for _, c := range f.Classes {
		loads[level(c)] += rate * c.Share * c.Size.Moment(1)
		residuals[level(c)] += rate * c.Share * c.Size.Moment(2) / 2
	}
	// A job of size x takes wait + stretch·x.
	waits, stretches := map[int]float64{}, map[int]float64{}
	load, residual := rate*f.moment(1), rate*f.moment(2)/2
	var ahead, residualUpTo float64
	for _, l := range slices.Sorted(maps.Keys(loads)) {
		spare := (1 - ahead) * (1 - ahead - loads[l])
		residualUpTo += residuals[l]
		switch f.Discipline {
		case "ps":
			waits[l], stretches[l] = 0, 1/(1-load)
		case "preemptive":
			waits[l], stretches[l] = residualUpTo/spare, 1/(1-ahead)
		default:
			waits[l], stretches[l] = residual/spare, 1
		}
		ahead += loads[l]
	}
	var classes []Times
	for k, c := range f.Classes {
		wait, stretch := waits[level(c)], stretches[level(c)]
		times := Times{Response: wait + stretch*c.Size.Moment(1), Wait: wait, Slowdown: stretch}
		if wait > 0 {
			times.Slowdown += wait * f.inverses[k]
		}
		classes = append(classes, times)
	}
	return classes
}

// integrate is times for the other disciplines, on one mesh.
func (f *formulas) integrate(m mesh, rate float64) []Times {
	// Under sjf even the smallest job waits for the one in service. That part is kept
	// out of the integrals, since over the size it has no bound.
	residual := 0.0
	if f.Discipline == "sjf" {
		residual = rate * f.moment(2) / 2
	}
	if math.IsInf(residual, 1) {
		return slices.Repeat([]Times{{residual, residual, residual}}, len(f.Classes))
	}
	n := len(m.edges)
	responses, waits, slowdowns := make([]float64, n), make([]float64, n), make([]float64, n)
	slowdowns[0] = 1
	residence, spareBefore := 0.0, 1.0
	for i := 1; i < n; i++ {
		x, capped, cappedResidual := m.edges[i], rate*m.all.First[i], rate*m.all.Second[i]/2
		smaller := capped - rate*x*m.all.Survival[i] // the load of the jobs up to this size
		spare := 1 - smaller
		switch f.Discipline {
		case "sjf":
			waits[i] = residual * smaller * (2 - smaller) / (spare * spare)
			responses[i] = waits[i] + x
		case "srpt":
			residence += (x - m.edges[i-1]) * (1/spareBefore + 1/spare) / 2
			waits[i] = cappedResidual / (spare * spare)
			responses[i] = waits[i] + residence
		default:
			responses[i] = (cappedResidual/(1-capped) + x) / (1 - capped)
		}
		slowdowns[i], spareBefore = responses[i]/x, spare
	}
	var classes []Times
	for k, law := range m.classes {
		times := Times{Response: residual + law.Mean(responses), Wait: residual + law.Mean(waits), Slowdown: law.Mean(slowdowns)}
		if residual > 0 {
			times.Slowdown += residual * f.inverses[k]
		}
		classes = append(classes, times)
	}
	return classes
}
