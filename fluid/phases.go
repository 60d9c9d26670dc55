package fluid

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/root"
)

// mostChain is the most phases for which the ODE is used, and not the PDE.
const mostChain = 32

// phased is the model of SQ(d) with phase-type sizes. Its coordinate (n, p) is the
// share of servers with at least n jobs whose job in service is in phase p.
type phased struct {
	Layout
	chain []dist.Phase
	draws int
}

// phases returns the chain of the sizes, if the ODE over phases is to be used.
func (f Farm) phases() []dist.Phase {
	if p, ok := f.Size.(dist.PhaseType); ok {
		if chain := p.Chain(); len(chain) <= mostChain {
			return chain
		}
	}
	return nil
}

// checkGeneral reports why neither the PDE nor the ODE over phases covers the farm.
func (f Farm) checkGeneral() error {
	need := ""
	switch {
	case f.Routing.Draws == 0 || f.Routing.Pieces > 1:
		need = "the policy sq or random"
	case len(f.Clusters) > 1:
		need = "one cluster"
	case f.Clusters[0].Buffer > 0:
		need = "servers with no buffer"
	case f.slotted():
		need = "servers with no slots and no throughput"
	case f.Shared:
		need = "service oldest first"
	case f.Batch != nil:
		need = "arrivals without batches"
	default:
		return nil
	}
	return fmt.Errorf("%w: sizes that are not exponential need %s", ErrNotCovered, need)
}

func newPhased(f Farm, depths []int) *phased {
	p := &phased{chain: slices.Clone(f.phases()), draws: f.Routing.Draws}
	starts := make([]float64, len(p.chain))
	for i := range p.chain {
		p.chain[i].Mean /= f.Clusters[0].Speed
		starts[i] = p.chain[i].Start
	}
	p.chain[len(p.chain)-1].Last = true
	p.Layout = newLayout(f, depths, starts)
	return p
}

func (p *phased) model() Model {
	d := p.draws
	m := Model{Start: p.Start(), Drift: p.drift, Noise: p.noise, Skew: p.skew}
	if p.farm.Routing.Distinct {
		m.Correction = func(t float64, s, out []float64) {
			p.arrivals(t, s, out, func(a, b float64) float64 {
				return float64(d*(d-1)) / 2 * (powerSlope(a, b, d) - powerSlope(a, b, d-1))
			})
		}
	}
	return m
}

func (p *phased) level(s []float64, n int) []float64 { return s[p.index(0, n):p.index(0, n+1)] }

func (p *phased) chosen(a, b float64) float64 { return powerSlope(a, b, p.draws) }

// arrivals adds the flow into each level. A server of one length is picked at the
// rate that slope gives for the tails on its two sides.
func (p *phased) arrivals(t float64, s, out []float64, slope func(a, b float64) float64) {
	rate, above := p.farm.rateAt(t), 1.0
	for n := 1; n <= p.levels[0]; n++ {
		here, into := p.level(s, n), p.level(out, n)
		tail := floats.Sum(here)
		picked := rate * slope(above, tail)
		above = tail
		if n == 1 {
			floats.AddScaled(into, picked*(1-tail), p.starts)
			continue
		}
		for q, shorter := range p.level(s, n-1) {
			into[q] += picked * (shorter - here[q])
		}
	}
}

func (p *phased) drift(t float64, s, out []float64) {
	p.arrivals(t, s, out, p.chosen)
	for n := 1; n <= p.levels[0]; n++ {
		into, departures := p.level(out, n), 0.0
		for q, share := range p.level(s, n) {
			flow := share / p.chain[q].Mean
			into[q] -= flow
			if p.chain[q].Last {
				departures += flow
			} else {
				into[q+1] += flow
			}
		}
		if n > 1 {
			floats.AddScaled(p.level(out, n-1), departures, p.starts)
		}
	}
}

// noise fills one block for each pair of levels n ≤ m. A server that changes phase
// moves all the levels up to its length, so the block depends only on m, and on whether n = m.
func (p *phased) noise(t float64, s []float64, out [][]float64) {
	size := len(p.chain)
	inflow, below, same := make([]float64, len(s)), make([]float64, size*size), make([]float64, size*size)
	p.arrivals(t, s, inflow, p.chosen)
	for m := 1; m <= p.levels[0]; m++ {
		p.blocks(s, m, below, same)
		for a := range size {
			out[p.index(0, m)+a][p.index(0, m)+a] += inflow[p.index(0, m)+a]
			for b := range size {
				column := p.index(0, m) + b
				out[p.index(0, m)+a][column] += same[a*size+b]
				for n := 1; n < m; n++ {
					out[p.index(0, n)+a][column], out[column][p.index(0, n)+a] = below[a*size+b], below[a*size+b]
				}
			}
		}
	}
}

func (p *phased) blocks(s []float64, m int, below, same []float64) {
	size := len(p.chain)
	clear(below)
	clear(same)
	swap := func(from, to int, rate float64) {
		for _, block := range [][]float64{below, same} {
			block[from*size+from] += rate
			block[to*size+to] += rate
			block[from*size+to] -= rate
			block[to*size+from] -= rate
		}
	}
	for q, share := range p.level(s, m) {
		if !p.chain[q].Last {
			swap(q, q+1, share/p.chain[q].Mean)
			continue
		}
		longer := 0.0
		if m < p.levels[0] {
			longer = p.level(s, m+1)[q]
		}
		leaving := (share - longer) / p.chain[q].Mean // servers of exactly m jobs, which leave level m
		same[q*size+q] += leaving
		below[q*size+q] += leaving
		for next, chance := range p.starts {
			swap(q, next, chance*longer/p.chain[q].Mean)
			below[next*size+q] -= chance * leaving
		}
	}
}

func (p *phased) virtualWait(s []float64) float64 {
	left := make([]float64, len(p.chain)) // the mean service still to come, by phase
	for q, phase := range slices.Backward(p.chain) {
		left[q] = phase.Mean
		if !phase.Last {
			left[q] += left[q+1]
		}
	}
	tails, work := make([]float64, p.levels[0]), make([]float64, p.levels[0])
	for n := range tails {
		tails[n], work[n] = p.Tail(s, 0, n+1), floats.Dot(left, p.level(s, n+1))
	}
	return waitAhead(tails, work, 1/p.ServiceRate(0), p.draws)
}

// waitAhead returns the virtual wait of SQ(d), given for each level from 1 its
// tail, and the rest of the services in progress at those servers.
func waitAhead(tails, work []float64, service float64, d int) (wait float64) {
	for n, tail := range tails {
		next, nextWork := 0.0, 0.0
		if n+1 < len(tails) {
			next, nextWork = tails[n+1], work[n+1]
		}
		wait += service*power(next, d) + powerSlope(tail, next, d)*(work[n]-nextWork)
	}
	return wait
}

// recursion returns the fixed point. Departures from above level n balance the
// arrivals into it, which leaves one equation in that level's own tail.
func (p *phased) recursion() ([]float64, error) {
	rate, size := p.farm.Rate, len(p.chain)
	previous, here := make([]float64, size), make([]float64, size)
	fill := func(picked, restarts float64) float64 {
		passed := 0.0
		for q, phase := range p.chain {
			here[q] = (picked*previous[q] + restarts*phase.Start + passed) / (picked + 1/phase.Mean)
			passed = here[q] / phase.Mean
			if phase.Last {
				passed = 0
			}
		}
		return floats.Sum(here)
	}
	tail, spare := fill(0, rate), 3
	s := slices.Clone(here)
	for spare > 0 {
		if len(s) > mostLevels {
			return nil, fmt.Errorf("%w: the queues get over %d jobs long", ErrTooLarge, len(s)/size)
		}
		copy(previous, here)
		miss := func(x float64) float64 { return fill(rate*p.chosen(tail, x), rate*power(x, p.draws)) - x }
		x := root.Between(miss, 0, tail)
		tail = x + miss(x)
		if tail < negligible {
			spare--
		}
		s = append(s, here...)
	}
	return s, nil
}
