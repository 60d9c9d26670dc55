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

// phased is the model of whole jobs with phase-type sizes. Its coordinate (n, p) is the
// share of a cluster's servers with at least n jobs whose job in service is in phase p.
// Routing sees lengths only, so it picks the servers of one length alike in every phase.
type phased struct {
	Layout
	chain   []dist.Phase // at speed 1
	rates   [][]float64  // at which a phase ends, by cluster and phase
	lengths *queues      // the routing, and the loss
	// picked has, by cluster and length, the chance that an arrival picks such a server,
	// over their share of the cluster.
	picked [][]float64
	joins  []float64 // scratch; see arriving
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

// checkPhased reports why the ODE over phases does not cover the farm.
func (f Farm) checkPhased() error {
	need := ""
	switch {
	case f.Routing.Custom != nil || f.Routing.Pieces > 1:
		need = "the policy sq, random or cbs"
	case f.slotted():
		need = "servers with no slots and no throughput"
	case f.Shared:
		need = "service oldest first"
	default:
		return nil
	}
	return fmt.Errorf("%w: sizes that are not exponential need %s", ErrNotCovered, need)
}

// checkGeneral reports why the farm is not the plain one that the PDE covers.
func (f Farm) checkGeneral() error {
	if err := f.checkPhased(); err != nil {
		return err
	}
	need := ""
	switch {
	case f.Routing.Draws == 0:
		need = "the policy sq or random"
	case len(f.Clusters) > 1:
		need = "one cluster"
	case f.Clusters[0].Buffer > 0:
		need = "servers with no buffer"
	case f.Batch != nil:
		need = "arrivals without batches"
	default:
		return nil
	}
	return fmt.Errorf("%w: unless they are made of at most %d phases, sizes that are not exponential need %s", ErrNotCovered, mostChain, need)
}

func newPhased(f Farm, depths []int) (*phased, error) {
	p := &phased{chain: slices.Clone(f.phases())}
	starts := make([]float64, len(p.chain))
	for i, phase := range p.chain {
		starts[i] = phase.Start
	}
	p.chain[len(p.chain)-1].Last = true
	for _, c := range f.Clusters {
		rates := make([]float64, len(p.chain))
		for i, phase := range p.chain {
			rates[i] = c.Speed / phase.Mean
		}
		p.rates = append(p.rates, rates)
	}
	p.Layout = newLayout(f, depths, starts)
	p.picked, p.joins = p.byLength(), make([]float64, slices.Max(p.levels)*len(starts))
	var err error
	p.lengths, err = newQueues(p.Layout)
	return p, err
}

func (p *phased) model() Model {
	m := Model{Start: p.Start(), Drift: p.drift, Noise: p.noise, Skew: p.skew, startNoise: p.startNoise}
	if d := p.farm.Routing.Draws; d > 0 && p.farm.Routing.Distinct {
		m.Correction = func(t float64, s, out []float64) {
			p.draw(s, func(a, b float64) float64 {
				return float64(d*(d-1)) / 2 * (powerSlope(a, b, d) - powerSlope(a, b, d-1))
			})
			p.inflow(t, s, out)
		}
	}
	return m
}

func (p *phased) level(s []float64, cluster, n int) []float64 {
	return s[p.index(cluster, n):p.index(cluster, n+1)]
}

// exactly returns the share of a cluster that has n jobs and no more, and is in a phase.
// An idle server counts in the phase in which its next service will begin.
func (p *phased) exactly(s []float64, cluster, n, phase int) float64 {
	if n == 0 {
		return (1 - p.Tail(s, cluster, 1)) * p.starts[phase]
	}
	share := s[p.index(cluster, n)+phase]
	if n < p.levels[cluster] {
		share -= s[p.index(cluster, n+1)+phase]
	}
	return share
}

// chosen is the mean slope between two tails of the chance that all draws fall in a tail.
func (p *phased) chosen(a, b float64) float64 { return powerSlope(a, b, p.farm.Routing.Draws) }

// route fills picked. It takes slopes and never divides by a length's share, which may be zero.
func (p *phased) route(s []float64) {
	o, offered := p.lengths.router.(*offers)
	if !offered {
		p.draw(s, p.chosen)
		return
	}
	p.lengths.route(s)
	for i, tails := range p.lengths.tails {
		for x := range p.levels[i] + 1 {
			p.picked[i][x] = powerSlope(tails[x], tails[x+1], o.draws[i]) * o.won[i][x]
		}
	}
}

// draw fills picked for draws from the whole farm, given the slope for the tails on a length's two sides.
func (p *phased) draw(s []float64, slope func(a, b float64) float64) {
	p.lengths.load(s)
	farm := p.lengths.sampling
	farm.mix(p.lengths.tails)
	for i, chance := range farm.chances {
		for x := range p.levels[i] + 1 {
			p.picked[i][x] = chance * slope(farm.all[x], farm.all[x+1])
		}
	}
}

// arriving returns the arrivals that picked describes, for each server of a cluster. They are
// in the order of the coordinates that they raise first: by the length that they join, and by phase.
func (p *phased) arriving(t float64, s []float64, cluster int) []float64 {
	rate, size := p.farm.rateAt(t)/p.farm.Clusters[cluster].Share, len(p.chain)
	own := s[p.first[cluster]:p.first[cluster+1]]
	joins := p.joins[:len(own)]
	floats.ScaleTo(joins[:size], rate*p.picked[cluster][0]*(1-p.Tail(s, cluster, 1)), p.starts)
	for x := 1; x < p.levels[cluster]; x++ {
		picked := rate * p.picked[cluster][x]
		for at := x * size; at < (x+1)*size; at++ {
			joins[at] = picked * (own[at-size] - own[at])
		}
	}
	return joins
}

// inflow adds the arrivals. A batch raises every level that it passes, in its server's phase.
func (p *phased) inflow(t float64, s, out []float64) {
	for i, levels := range p.levels {
		joins, into := p.arriving(t, s, i), out[p.first[i]:p.first[i+1]]
		for ahead, chance := range p.batchWithin(levels) {
			skipped := ahead * len(p.chain)
			floats.AddScaled(into[skipped:], chance, joins[:len(joins)-skipped])
		}
	}
}

// batchWithin returns, for each n below some room, the chance that a batch has more than n jobs.
func (p *phased) batchWithin(room int) []float64 {
	return p.lengths.batchTail[:min(len(p.lengths.batchTail), room)]
}

func (p *phased) drift(t float64, s, out []float64) {
	p.route(s)
	p.inflow(t, s, out)
	for i, rates := range p.rates {
		for n := 1; n <= p.levels[i]; n++ {
			into, departures := p.level(out, i, n), 0.0
			for q, share := range p.level(s, i, n) {
				flow := share * rates[q]
				into[q] -= flow
				if p.chain[q].Last {
					departures += flow
				} else {
					into[q+1] += flow
				}
			}
			if n > 1 {
				floats.AddScaled(p.level(out, i, n-1), departures, p.starts)
			}
		}
	}
}

// virtualWait returns the mean work at the server that an arrival would pick.
func (p *phased) virtualWait(s []float64) (wait float64) {
	p.route(s)
	for i, levels := range p.levels {
		left := 0.0 // the mean service still to come
		for q, phase := range slices.Backward(p.chain) {
			if phase.Last {
				left = 0
			}
			left += 1 / p.rates[i][q]
			for n := 1; n <= levels; n++ {
				wait += p.picked[i][n] * p.exactly(s, i, n, q) * (left + float64(n-1)/p.lengths.service[i])
			}
		}
	}
	return wait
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

// recursion returns the fixed point of a plain farm. Departures from above level n balance
// the arrivals into it, which leaves one equation in that level's own tail.
func (p *phased) recursion() ([]float64, error) {
	rate, size := p.farm.Rate, len(p.chain)
	previous, here := make([]float64, size), make([]float64, size)
	fill := func(picked, restarts float64) float64 {
		passed := 0.0
		for q, phase := range p.chain {
			here[q] = (picked*previous[q] + restarts*phase.Start + passed) / (picked + p.rates[0][q])
			passed = here[q] * p.rates[0][q]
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
		miss := func(x float64) float64 { return fill(rate*p.chosen(tail, x), rate*power(x, p.farm.Routing.Draws)) - x }
		x := root.Between(miss, 0, tail)
		tail = x + miss(x)
		if tail < negligible {
			spare--
		}
		s = append(s, here...)
	}
	return s, nil
}
