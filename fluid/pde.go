package fluid

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lbsim/lbsim/fluid/internal/profile"
	"github.com/lbsim/lbsim/internal/fault"
)

// grid solves the hydrodynamic PDE of SQ(d) with steps of one width.
//
// Z[n](t, r) is the share of servers with at least n jobs whose job in service
// lasts r longer. It is carried along t + r = constant, so it is stored by the
// step in which that service ends, and no r beyond the horizon is needed. The
// rest of that mass enters through its integral, which has an equation of its own.
//
// Departures are differences of mass, never a density, and services that begin in
// a step are spread evenly over it. Arrivals use the trapezoid rule. Jobs are
// conserved exactly, and the error is of order width² for smooth sizes.
type grid struct {
	steps, reach   int // reach: the most steps that a service can last
	width, service float64
	draws          int
	fresh          []float64   // [j]: the share of a step's new services that outlast j more steps
	z              [][]float64 // by level from 1, and step
	work           []float64   // by level from 1: the integral of Z over r
	before         []float64   // scratch: the level below, at the start of the step
	tails, starts  []float64
}

// history is a grid's figures at each step: the virtual wait, and then the tails.
type history [][]float64

func (f Farm) solveGrid(ctx context.Context, until float64, steps int) (history, error) {
	g := newGrid(f, until, steps)
	h := history{g.figures()}
	for k := range steps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		from := until * float64(k) / float64(steps)
		to := until * float64(k+1) / float64(steps)
		arrivals, err := f.arrivalsBetween(from, to)
		if err != nil {
			return nil, err
		}
		g.step(k, arrivals)
		h = append(h, g.figures())
	}
	return h, nil
}

// arrivalsBetween returns the mean arrivals per server in a period.
func (f Farm) arrivalsBetween(from, to float64) (float64, error) {
	if f.Profile == nil {
		return f.Rate * (to - from), nil
	}
	area, err := profile.Integral(f.Profile, from, to)
	return f.Rate * area, fault.Under("arrivals.profile", err)
}

func newGrid(f Farm, until float64, steps int) *grid {
	g := &grid{steps: steps, width: until / float64(steps), service: 1 / f.serviceRate(0), draws: f.Routing.Draws, before: make([]float64, steps+1)}
	survival := f.service()
	longest, _ := reach(survival, g.service, 1e-13)
	g.reach = int(min(float64(steps), longest/g.width+1))
	edges := make([]float64, g.reach+1)
	for j := range edges {
		edges[j] = until * float64(j) / float64(steps)
	}
	g.fresh = cellMeans(survival, edges)
	initial := make([]float64, steps+1)
	for j, r := range edges {
		initial[j] = survival(r * (1 + 1e-12)) // an atom on an edge has ended there, whatever the rounding
	}
	initial[0] = 1
	for _, tail := range f.startTails(0, f.longestStart()) {
		g.addLevel(floats.ScaleTo(make([]float64, len(initial)), tail, initial), tail*g.service)
	}
	return g
}

// addLevel adds a level on top, given its Z by step and the integral of that.
func (g *grid) addLevel(z []float64, work float64) {
	g.z = append(g.z, z)
	g.work = append(g.work, work)
	g.tails = append(g.tails, z[0])
}

func (g *grid) figures() []float64 {
	return append([]float64{waitAhead(g.tails, g.work, g.service, g.draws)}, g.tails...)
}

// step goes from step k to k+1, in which some arrivals per server come.
func (g *grid) step(k int, arrivals float64) {
	for n := len(g.z); n < 4 || g.tails[n-3] > negligible; n++ {
		g.addLevel(make([]float64, g.steps+1), 0)
	}
	half, d := arrivals/2, g.draws
	// starts[n] is the services that begin at servers left with more than n jobs: the
	// departures from the level above, some of which began in this very step.
	g.starts = append(g.starts[:0], make([]float64, len(g.z))...)
	for n := len(g.z) - 1; n > 0; n-- {
		ending, endingBelow := g.z[n][k]-g.z[n][k+1], g.z[n-1][k]-g.z[n-1][k+1]
		g.starts[n-1] = ending + (1-g.fresh[0])*g.starts[n] + half*powerSlope(g.tails[n-1], g.tails[n], d)*(endingBelow-ending)
	}
	end := min(g.steps+1, k+1+g.reach)
	before, fresh := g.before[k+1:end], g.fresh[:end-k-1]
	var tailBefore, workBefore float64 // of the level below
	for n, level := range g.z {
		z, was, workWas, starts := level[k+1:end], g.tails[n], g.work[n], g.starts[n]
		var early, late, workBelow float64 // the weights of arrivals at the step's two ends
		below := before
		if n == 0 {
			idle := half * (2 - power(was, d))
			tail := solveTail(z[0]+fresh[0]*(starts+idle), fresh[0]*half, d)
			starts += idle - half*power(tail, d)
		} else {
			below, workBelow = g.z[n-1][k+1:end], g.work[n-1]
			early = half * powerSlope(tailBefore, was, d)
			tail := solveTail(z[0]+fresh[0]*starts+early*(before[0]-z[0])+half*power(below[0], d), half, d)
			late = half * powerSlope(below[0], tail, d)
		}
		scale := 1 / (1 + late)
		for j, x := range z {
			z[j] = (x + fresh[j]*starts + early*(before[j]-x) + late*below[j]) * scale
			before[j] = x
		}
		if z[0] < 1e-60 { // subnormal numbers are very slow
			clear(z)
		}
		g.tails[n] = z[0]
		g.work[n] = (workWas + g.service*starts - g.width*(was+z[0])/2 + early*(workBefore-workWas) + late*workBelow) * scale
		tailBefore, workBefore = was, workWas
	}
}

// solveTail returns the x for which x + weight·xᵈ = total.
func solveTail(total, weight float64, d int) float64 {
	x := min(total, 1)
	for range 50 {
		lower := weight * power(x, d-1)
		move := (x + lower*x - total) / (1 + float64(d)*lower)
		x -= move
		if math.Abs(move) <= 1e-15*math.Abs(x) {
			break
		}
	}
	return x
}

// at returns the figures at a share of the period, by the cubic through four steps.
func (h history) at(share float64) []float64 {
	x := share * float64(len(h)-1)
	if math.Abs(x-math.Round(x)) < 1e-7 {
		return h[int(math.Round(x))]
	}
	first := min(max(int(x)-1, 0), len(h)-4)
	var figures []float64
	for i := first; i < first+4; i++ {
		weight := 1.0
		for j := first; j < first+4; j++ {
			if j != i {
				weight *= (x - float64(j)) / float64(i-j)
			}
		}
		figures = addScaled(figures, weight, h[i])
	}
	return figures
}

// average returns the figures' time averages, by the trapezoid rule.
func (h history) average() (figures []float64) {
	for k := range h[1:] {
		weight := 0.5 / float64(len(h)-1)
		figures = addScaled(addScaled(figures, weight, h[k]), weight, h[k+1])
	}
	return figures
}

// addScaled adds weight × terms to sums, which it makes longer if needed.
func addScaled(sums []float64, weight float64, terms []float64) []float64 {
	sums = append(sums, make([]float64, max(0, len(terms)-len(sums)))...)
	for i, x := range terms {
		sums[i] += weight * x
	}
	return sums
}
