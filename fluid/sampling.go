package fluid

import (
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
)

// sampling routes to the k shortest of L servers drawn from the whole farm. SQ(d)
// and random routing are the case k = 1.
//
// Of the k chosen, g(x) = E[(Binomial(L, x) − (L−k))⁺] lie in a tail of mass x. Given
// its length, a chosen server is in each cluster in proportion to its share of that length.
type sampling struct {
	chances         []float64 // of a draw, by cluster
	draws, pieces   int
	chosen, bias    curve        // g, and its 1/N term without replacement
	squared, others binomialMean // for the pairs of pieces
	all             []float64    // the tails as a draw sees them
	nodes, weights  []float64
}

// curve is a polynomial with its derivative.
type curve struct{ value, slope binomialMean }

func newSampling(l Layout) *sampling {
	r := l.farm.Routing
	s := &sampling{chances: l.farm.drawChances(), draws: r.Draws, pieces: r.Pieces, all: make([]float64, slices.Max(l.levels)+2)}
	spare := r.Draws - r.Pieces
	s.chosen.value = excess(r.Draws, spare, 1)
	s.squared, s.others = excess(r.Draws, spare, 2), excess(r.Draws-1, spare, 1)
	// −x(1−x)g''(x)/2 has a single term in this basis.
	s.bias.value = newBinomialMean(r.Draws, spare, func(j int) float64 {
		if j > spare {
			return 0
		}
		return -float64(spare*r.Pieces) / 2
	})
	if len(s.chances) > 1 {
		s.chosen.slope, s.bias.slope = s.chosen.value.derivative(), s.bias.value.derivative()
		s.nodes, s.weights = legendre((r.Draws + 1) / 2)
	}
	return s
}

// legendre returns the rule on [0, 1] that is exact up to degree 2n−1.
func legendre(n int) (nodes, weights []float64) {
	nodes, weights = make([]float64, n), make([]float64, n)
	quad.Legendre{}.FixedLocations(nodes, weights, 0, 1)
	return nodes, weights
}

func (s *sampling) join(tails, out [][]float64) { s.divide(&s.chosen, tails, out) }

func (s *sampling) mix(tails [][]float64) {
	clear(s.all)
	for i, cluster := range tails {
		for n, tail := range cluster {
			s.all[n] += s.chances[i] * tail
		}
	}
}

// divide shares the fall of g across each length among the clusters. The fall over
// the mass of the length is taken as a mean slope, since that mass may be zero.
func (s *sampling) divide(g *curve, tails, out [][]float64) {
	if len(tails) == 1 {
		above := g.value.at(1)
		for x, next := range tails[0][1:] {
			below := g.value.at(next)
			out[0][x], above = above-below, below
		}
		return
	}
	s.mix(tails)
	for x := range len(s.all) - 1 {
		slope := 0.0
		for j, z := range s.nodes {
			slope += s.weights[j] * g.slope.at(s.all[x+1]+z*(s.all[x]-s.all[x+1]))
		}
		for i, cluster := range tails {
			if x+1 < len(cluster) {
				out[i][x] = s.chances[i] * (cluster[x] - cluster[x+1]) * slope
			}
		}
	}
}
