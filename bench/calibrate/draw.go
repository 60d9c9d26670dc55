package main

import (
	"math"
	"math/rand/v2"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim"
)

// family is a kind of system that has an exact answer.
type family struct {
	name string
	draw func(d dice) sim.System
}

var families = []family{
	{"single queues with light tails", func(d dice) sim.System { return d.queues(d.lightLaw()) }},
	{"single queues with heavy tails", func(d dice) sim.System { return d.queues(d.heavyLaw()) }},
	{"small farms with buffers", dice.smallFarm},
	{"pools", dice.pool},
}

// dice draws the parts of systems.
type dice struct{ *rand.Rand }

func (d dice) between(low, high float64) float64 { return low + (high-low)*d.Float64() }

func (d dice) count(low, high int) int { return low + d.IntN(high-low+1) }

func oneOf[T any](d dice, choices ...T) T { return choices[d.IntN(len(choices))] }

func (d dice) lightLaw() dist.Distribution {
	return oneOf[dist.Distribution](d,
		dist.Exponential{}, dist.Deterministic{}, dist.Uniform{Max: 2}, dist.Erlang{Phases: d.count(2, 5)}, dist.Gamma{Shape: d.between(0.3, 3)})
}

func (d dice) heavyLaw() dist.Distribution {
	giant := math.Pow(10, d.between(1, 4))
	return oneOf[dist.Distribution](d,
		dist.LogNormal{Sigma: d.between(0.8, 2.2)}, dist.Weibull{Shape: d.between(0.3, 0.8)},
		dist.Pareto{Shape: d.between(1.6, 5)}, dist.Lomax{Shape: d.between(2, 6)},
		dist.HyperExponential{Means: []float64{1, giant}, Weights: []float64{1, math.Pow(giant, -d.between(1, 2.2))}})
}

// queues are servers under random routing, each an M/G/1 queue.
func (d dice) queues(size dist.Distribution) sim.System {
	sys := farm(oneOf(d, 1, 2, 5, 20, 100), d.between(0.2, 0.9), policy.Random{})
	sys.Size, sys.Discipline = size, oneOf(d, sim.FIFO, sim.FIFO, sim.PS)
	return sys
}

func (d dice) smallFarm() sim.System {
	sys := sim.System{Arrivals: sim.Arrivals{Load: d.between(0.3, 1.3)}}
	for range d.count(1, 2) {
		sys.Clusters = append(sys.Clusters, sim.Cluster{Servers: d.count(2, 5), Speed: d.between(0.3, 2), Buffer: d.count(1, 5)})
	}
	sys.Policy = oneOf[policy.Policy](d,
		policy.SQ{D: d.count(1, 3)}, policy.SQ{Distinct: true}, policy.JSQ{}, policy.JIQ{}, policy.CBS{Costs: []policy.Cost{policy.Delay}})
	switch d.IntN(5) {
	case 0:
		sys.Arrivals.Batch = map[int]float64{1: 3, d.count(2, 6): 1}
	case 1:
		sys.Policy = policy.MDS{L: 2, K: d.count(1, 2)}
	}
	return sys
}

func (d dice) pool() sim.System {
	servers := d.count(2, 8)
	pool := policy.Pool{Redundant: d.IntN(2) == 0, Interruptions: oneOf(d, 0, 0, 1.0)}
	for range d.count(1, 2) {
		pool.Classes = append(pool.Classes, oneOf(d, policy.Class{Random: d.count(1, servers)}, policy.Class{Ring: d.count(1, servers)}))
	}
	return farm(servers, d.between(0.2, 0.85), pool)
}
