package rare

import (
	"math"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/tie"
)

// chain is what all walkers share of a farm. A cell is a cluster and a length, from 0 to
// one above its buffer.
type chain struct {
	clusters    []cluster
	cells       int
	places      int     // in all buffers
	rate        float64 // of arrivals
	batches     []batch
	meanBatch   float64
	spill       bool
	stretchTime float64 // within which the states of a path are much alike

	draws         int
	distinct, all bool
	servers       int
	ranks         []int // by cell, if clusters make offers: of its cost, where ties share one

	service []float64 // by cell: the rate at which such a server ends jobs
}

type cluster struct {
	first, room int // its cells are first to first+room+1
	servers     int
	draws       int     // for its offer
	drawn       float64 // the chance that one draw is a given server
	stands      float64 // for so many servers of the real farm does each of its own
}

type batch struct {
	jobs   int
	chance float64
}

// state has, for each cell, the servers with at least that many jobs. Then come the
// jobs in the farm, and those of a batch that are about to spill.
type state []int32

func (c *chain) jobs(s state) int    { return int(s[c.cells]) }
func (c *chain) spilled(s state) int { return int(s[c.cells+1]) }

// move is one way to leave a state.
type move struct {
	rate    float64
	cell    int // of the server before the move
	change  int // in its length
	spilled int
}

func newChain(m *model.Model) (*chain, error) {
	s := m.Sampling
	c := &chain{rate: m.Arrivals.Rate, spill: m.Arrivals.Spill, draws: s.Draws, distinct: s.Distinct, all: s.All, batches: []batch{{1, 1}}}
	c.meanBatch, c.stretchTime = m.MeanBatch, m.SlowestService()
	if m.BatchJobs != nil {
		c.batches = nil
		before := 0.0
		for i, jobs := range m.BatchJobs {
			c.batches = append(c.batches, batch{jobs, m.BatchUpTo[i] - before})
			before = m.BatchUpTo[i]
		}
	}
	total := 0.0
	for i, own := range m.Clusters {
		g := cluster{first: c.cells, room: own.Buffer, servers: own.Servers, drawn: 1, stands: 1}
		if s.Weighted {
			g.drawn = own.Weight
		}
		if s.ClusterDraws != nil {
			g.draws = s.ClusterDraws[i]
		}
		total += g.drawn * float64(g.servers)
		if m.Independent() { // each server has Poisson arrivals of its own, so one stands for all
			g.servers, g.stands = 1, float64(g.servers)
		}
		for n := range g.room + 1 {
			c.service = append(c.service, m.ServiceRate(i)*m.Throughput(i, n))
		}
		c.service = append(c.service, 0)
		c.clusters = append(c.clusters, g)
		c.cells, c.places, c.servers = c.cells+g.room+2, c.places+g.room*g.servers, c.servers+g.servers
	}
	for i := range c.clusters {
		c.clusters[i].drawn /= total
	}
	if s.ClusterDraws != nil {
		return c, c.rankCosts(m)
	}
	return c, nil
}

// rankCosts numbers the cells by how many others are cheaper.
func (c *chain) rankCosts(m *model.Model) error {
	var costs []float64
	var cells []int
	for i, g := range c.clusters {
		for n := range g.room + 1 {
			cost := m.Sampling.Costs[i](n, m.Clusters[i].Speed)
			if math.IsNaN(cost) {
				return fault.At("policy.cost", "is not a number at x = %d in cluster %d", n, i+1)
			}
			costs, cells = append(costs, cost), append(cells, g.first+n)
		}
	}
	c.ranks = make([]int, c.cells)
	for i, cost := range costs {
		for _, other := range costs {
			if other < cost && !tie.Equal(other, cost) {
				c.ranks[cells[i]]++
			}
		}
	}
	return nil
}

func (c *chain) empty() state {
	s := make(state, c.cells+2)
	for _, g := range c.clusters {
		s[g.first] = int32(g.servers)
	}
	return s
}

func (c *chain) apply(s state, m *move) {
	if m.change < 0 {
		s[m.cell]--
	}
	for n := 1; n <= m.change; n++ {
		s[m.cell+n]++
	}
	s[c.cells] += int32(m.change)
	s[c.cells+1] = int32(m.spilled)
}
