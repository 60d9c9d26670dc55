package exact

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lbsim/lbsim/exact/internal/erlang"
)

const (
	mostStates      = 1.2e6
	mostTransitions = 6e7
	mostStateLevels = 1.2e8 // every visit to a state walks its levels
)

// chain is the Markov chain of a small farm. A state is each cluster's tails: for
// each n, its servers with at least n jobs.
type chain struct {
	Farm
	states  int
	ranks   [][][]int // by cluster, level and tail: what it adds to a state's number
	tails   [][]int   // of the current state, by cluster and level from 0 to buffer+1
	number  int       // of the current state
	costs   [][]float64
	leaving [][]float64 // rates of departure, by cluster and length
	batch   []float64
}

func newChain(f Farm, exponential bool) (*chain, error) {
	if !exponential || slices.ContainsFunc(f.Clusters, func(c Cluster) bool { return c.Buffer == 0 }) {
		return nil, fmt.Errorf("%w: the chain needs exponential sizes, and M/G/1 needs random routing with no buffer", ErrNotCovered)
	}
	c := &chain{Farm: f, states: 1, batch: f.batches()}
	for _, cluster := range f.Clusters {
		ways := 1.0
		for i := 1; i <= min(cluster.Buffer, cluster.Servers) && ways <= mostStates; i++ {
			ways *= float64(max(cluster.Buffer, cluster.Servers)+i) / float64(i)
		}
		if ways*float64(c.states) > mostStates {
			return nil, fmt.Errorf("%w: the chain is over the limit of about a million states", ErrTooLarge)
		}
		if ways*float64(c.states)*float64(cluster.Buffer) > mostStateLevels {
			return nil, fmt.Errorf("%w: the chain's states × buffer are over the limit of %.0e", ErrTooLarge, mostStateLevels)
		}
		// Tails never rise with the level, so they are numbered as combinations are.
		ranks := make([][]int, cluster.Buffer+2)
		for n := cluster.Buffer; n > 0; n-- {
			ranks[n] = make([]int, cluster.Servers+1)
			for tail := 1; tail <= cluster.Servers; tail++ {
				ranks[n][tail] = ranks[n][tail-1] + c.states
				if n < cluster.Buffer {
					ranks[n][tail] = ranks[n][tail-1] + ranks[n+1][tail]
				}
			}
		}
		c.states *= int(ways + 0.5)
		c.ranks = append(c.ranks, ranks)
		c.tails = append(c.tails, append([]int{cluster.Servers}, make([]int, cluster.Buffer+1)...))
		leaving := make([]float64, cluster.Buffer+1)
		for n := 1; n <= cluster.Buffer; n++ {
			var err error
			leaving[n], err = f.departureRate(cluster, n)
			if err != nil {
				return nil, err
			}
		}
		c.leaving = append(c.leaving, leaving)
	}
	return c, c.tabulateCosts()
}

// shift moves one server of a cluster up into level n (+1), or down out of it (-1).
func (c *chain) shift(cluster, n, by int) {
	tail := &c.tails[cluster][n]
	c.number += c.ranks[cluster][n][*tail+by] - c.ranks[cluster][n][*tail]
	*tail += by
}

// each makes every state the current one, in order of number.
func (c *chain) each(ctx context.Context, visit func() error) error {
	for c.number = 0; c.number < c.states; c.number++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := visit(); err != nil {
			return err
		}
		for _, tails := range c.tails {
			n := len(tails) - 2
			for ; n > 0 && tails[n] == tails[n-1]; n-- {
				tails[n] = 0
			}
			if n > 0 {
				tails[n]++
				break
			}
		}
	}
	return nil
}

func (c *chain) generator(ctx context.Context) (*generator, error) {
	g := &generator{first: make([]int32, 1, c.states+1)}
	return g, c.each(ctx, func() error {
		from, jobs := c.number, 0
		add := func(rate float64) {
			if c.number != from && rate > 0 {
				g.other = append(g.other, int32(c.number))
				g.rate = append(g.rate, rate)
			}
		}
		for i, tails := range c.tails {
			for n := 1; tails[n] > 0; n++ {
				jobs += tails[n]
				if tails[n] > tails[n+1] {
					rate := float64(tails[n]-tails[n+1]) * c.leaving[i][n]
					c.shift(i, n, -1)
					add(rate)
					c.shift(i, n, +1)
				}
			}
		}
		c.route(func(picks []pick, chance float64) { c.arrive(picks, c.Rate*chance, add) })
		g.first = append(g.first, int32(len(g.other)))
		g.level = append(g.level, int32(jobs))
		if len(g.other) > mostTransitions {
			return fmt.Errorf("%w: the chain is over the limit of %.0e transitions", ErrTooLarge, mostTransitions)
		}
		return nil
	})
}

// arrive calls add in each state that an arrival at the picked servers can lead to.
func (c *chain) arrive(picks []pick, rate float64, add func(rate float64)) {
	raise := func(jobs, by int) {
		for _, p := range picks {
			if p.length+jobs <= c.Clusters[p.cluster].Buffer {
				c.shift(p.cluster, p.length+jobs, by)
			}
		}
	}
	most := 1
	if len(picks) == 1 {
		most = min(len(c.batch), c.Clusters[picks[0].cluster].Buffer-picks[0].length)
	}
	for jobs := 1; jobs <= most; jobs++ {
		raise(jobs, +1)
		if jobs < most {
			add(rate * c.batch[jobs-1])
		} else {
			add(rate * floats.Sum(c.batch[jobs-1:]))
		}
	}
	for jobs := 1; jobs <= most; jobs++ {
		raise(jobs, -1)
	}
}

// solveChain returns the clusters' figures and, for jobs in pieces, the whole farm's loss.
func (f Farm) solveChain(ctx context.Context, exponential bool) (all Group, groups []Group, err error) {
	return f.solveChainWithin(ctx, exponential, mostSweepWork)
}

// solveChainWithin is solveChain with a limit on transitions × sweeps.
func (f Farm) solveChainWithin(ctx context.Context, exponential bool, mostWork float64) (all Group, groups []Group, err error) {
	c, err := newChain(f, exponential)
	if err != nil {
		return all, nil, err
	}
	g, err := c.generator(ctx)
	if err != nil {
		return all, nil, err
	}
	chances, err := g.stationary(ctx, mostWork)
	if err != nil {
		return all, nil, err
	}
	groups = make([]Group, len(f.Clusters))
	found := make([][]float64, len(groups)) // by cluster and length: arrivals per unit time
	for i, cluster := range f.Clusters {
		groups[i].Tails, found[i] = make([]float64, cluster.Buffer), make([]float64, cluster.Buffer+1)
	}
	full := func(p pick) bool { return p.length == f.Clusters[p.cluster].Buffer }
	err = c.each(ctx, func() error {
		here := chances[c.number]
		for i, tails := range c.tails {
			for n := 1; tails[n] > 0; n++ {
				groups[i].Tails[n-1] += here * float64(tails[n]) / float64(tails[0])
			}
		}
		c.route(func(picks []pick, chance float64) {
			found[picks[0].cluster][picks[0].length] += f.Rate * here * chance
			if len(picks) > 1 && slices.ContainsFunc(picks, full) {
				all.Loss += here * chance
			}
		})
		return nil
	})
	for i := range groups {
		groups[i].summarize(f.Clusters[i], found[i], c.batch, c.leaving[i][1])
	}
	return all, groups, err
}

func (g *Group) summarize(c Cluster, found, batch []float64, service float64) {
	buffer := len(g.Tails)
	g.Queue, g.Full = floats.Sum(g.Tails), g.Tails[buffer-1]
	g.Utilization, g.waiting = floats.Sum(g.Tails[:c.slots()])/float64(c.slots()), floats.Sum(g.Tails[c.slots():])
	joined, lost := make([]float64, buffer), 0.0
	for ahead := range batch {
		more := floats.Sum(batch[ahead:]) // the chance of a job behind that many of its batch
		for length, rate := range found {
			if length+ahead < buffer {
				joined[length+ahead] += more * rate
			} else {
				lost += more * rate
			}
		}
	}
	g.admitted = floats.Sum(joined)
	switch {
	case !c.slotted():
		g.times = erlang.Mixture{{Rate: service, Joined: joined}}
	case c.Throughput == nil:
		bySteps := append([]float64{floats.Sum(joined[:c.Slots])}, joined[c.Slots:]...)
		g.times = erlang.Mixture{{Rate: service, Step: float64(c.Slots) * service, Joined: bySteps}}
	}
	g.offered = g.admitted + lost
	g.Loss = lost / g.offered
}
