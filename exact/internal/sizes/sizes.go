// Package sizes tabulates laws of job sizes from their survival functions alone, so
// that means over them can be taken.
package sizes

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/lbsim/lbsim/dist"
)

const (
	// step bounds the change, over a cell, in the logarithms of the size and of each law's two tails.
	step = 1.0 / 64
	// faint is the chance below which a tail is followed less closely.
	faint = 1e-9
	// narrowest is the relative width of a cell that is not split. A chance that is left in one is an atom.
	narrowest = 1e-15
	// mostEntries bounds the cells times the laws.
	mostEntries = 2_000_000
)

// Grid is the edges of cells, from 0, over each of which some laws change little.
type Grid struct {
	Edges []float64
	Atoms bool // some size above 0 has a chance of its own
	laws  []dist.Distribution
}

// NewGrid returns a grid that reaches so far that the sizes beyond it bring no work that matters.
func NewGrid(laws []dist.Distribution) (*Grid, error) {
	least, most := math.Inf(1), 0.0
	for _, law := range laws {
		least, most = min(least, law.Moment(1)), max(most, law.Moment(1))
	}
	g := &Grid{Edges: []float64{0, 1e-30 * least}, laws: laws}
	for x := g.Edges[1]; x < most || g.workBeyond(x); x *= 2 {
		if x > 1e140 { // its square must be a number
			return nil, errors.New("the sizes' tail is too heavy to be integrated")
		}
		g.cover(x, 2*x)
		if g.full() {
			return nil, errors.New("the sizes have too many laws, or too many values, to be integrated")
		}
	}
	return g, nil
}

func (g *Grid) full() bool { return len(g.Edges)*len(g.laws) > mostEntries }

func (g *Grid) workBeyond(x float64) bool {
	return slices.ContainsFunc(g.laws, func(law dist.Distribution) bool { return x*law.Survival(x) > 1e-13*law.Moment(1) })
}

// cover appends the edges after a, up to b.
func (g *Grid) cover(a, b float64) {
	coarse, chance := false, 0.0
	for _, law := range g.laws {
		left, right := law.Survival(a), law.Survival(b)
		chance = max(chance, left-right)
		coarse = coarse || left > right && b-a > step*a || left-right > step*max(min(right, 1-left), faint)
	}
	if coarse && b-a > narrowest*a && !g.full() {
		g.cover(a, (a+b)/2)
		g.cover((a+b)/2, b)
		return
	}
	g.Atoms = g.Atoms || coarse && chance > faint
	g.Edges = append(g.Edges, b)
}

// Split returns the edges with each cell cut into equal parts.
func (g *Grid) Split(parts int) []float64 {
	edges := []float64{0}
	for i, b := range g.Edges[1:] {
		for a, part := g.Edges[i], 1; part < parts; part++ {
			edges = append(edges, a+(b-a)*float64(part)/float64(parts))
		}
		edges = append(edges, b)
	}
	return edges
}

// Table is a law of X at each edge x.
type Table struct {
	Survival      []float64
	First, Second []float64 // the moments of min(X, x)
	law           dist.Distribution
	edges         []float64
}

// Tabulate returns a law's table.
func Tabulate(law dist.Distribution, edges []float64) Table {
	n := len(edges)
	t := Table{Survival: make([]float64, n), First: make([]float64, n), Second: make([]float64, n), law: law, edges: edges}
	nodes, weights := make([]float64, 2), make([]float64, 2)
	quad.Legendre{}.FixedLocations(nodes, weights, 0, 1)
	t.Survival[0] = 1 // so that the first cell has the jobs of size 0
	for i := 1; i < n; i++ {
		width := edges[i] - edges[i-1]
		t.Survival[i], t.First[i], t.Second[i] = law.Survival(edges[i]), t.First[i-1], t.Second[i-1]
		for j, node := range nodes {
			x := edges[i-1] + node*width
			area := weights[j] * width * law.Survival(x)
			t.First[i] += area
			t.Second[i] += 2 * x * area
		}
	}
	return t
}

// Mean returns the mean of a function of the size, given at the edges. Its error goes as the square of the cells' width.
func (t Table) Mean(values []float64) (mean float64) {
	for i := 1; i < len(values); i++ {
		mean += (t.Survival[i-1] - t.Survival[i]) * (values[i-1] + values[i]) / 2
	}
	return mean
}

// MeanInverse returns the mean of 1/X, or NaN if that is infinite or nearly so. Rounding
// hides the smallest sizes, so below some chance their law is taken to be a power.
func (t Table) MeanInverse(chance float64) float64 {
	first := slices.IndexFunc(t.Survival, func(s float64) bool { return 1-s >= chance })
	x, below := t.edges[first], 1-t.Survival[first]
	power := math.Log2(below / (1 - t.law.Survival(x/2)))
	if !(power > 1.02) {
		return math.NaN()
	}
	mean := below / x / (1 - 1/power)
	for i := first + 1; i < len(t.edges); i++ {
		mean += (t.Survival[i-1] - t.Survival[i]) * (1/t.edges[i-1] + 1/t.edges[i]) / 2
	}
	return mean
}
