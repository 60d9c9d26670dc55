package exact

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lbsim/lbsim/exact/internal/pool"
)

const mostRandomStates = 3e7

// random is the recursion for drawn classes. Servers of one cluster are alike, so
// a set is known by how many it has of each.
type random struct {
	*part
	groups  []pool.Cluster
	strides []int
	factors [][]factor // by class
	logG    []float64  // by state
}

// factor is the chance that a class's draws from a group (or from all, for group
// -1) fall among some number of its servers.
type factor struct {
	group  int
	chance []float64
}

func newRandom(p *part) recursion {
	if slices.ContainsFunc(p.Classes, pool.Class.Fixed) {
		return nil
	}
	r := &random{part: p, groups: p.Clusters, strides: []int{1}}
	if p.EqualSpeeds() && !slices.ContainsFunc(p.Classes, func(c pool.Class) bool { return c.Random == 0 }) {
		r.groups = []pool.Cluster{{Servers: len(p.servers), Speed: p.Clusters[0].Speed}}
	}
	for i, g := range r.groups {
		r.strides = append(r.strides, r.strides[i]*(g.Servers+1))
		if r.strides[i+1] > mostRandomStates {
			return nil
		}
	}
	if len(p.Classes)*len(p.servers) > 4*mostRandomStates {
		return nil
	}
	for _, c := range p.Classes {
		var factors []factor
		if c.Random > 0 {
			factors = append(factors, newFactor(-1, len(p.servers), c.Random))
		}
		for i, draws := range c.PerCluster {
			factors = append(factors, newFactor(i, r.groups[i].Servers, draws))
		}
		r.factors = append(r.factors, factors)
	}
	return r
}

// newFactor works down from 1 by ratios, since the binomial coefficients overflow.
func newFactor(group, servers, draws int) factor {
	chance := make([]float64, servers+1)
	chance[servers] = 1
	for n := servers; n > draws && chance[n] > 1e-200; n-- {
		chance[n-1] = chance[n] * float64(n-draws) / float64(n)
	}
	return factor{group, chance}
}

// visit is one state of the recursion.
type visit struct {
	have   []int
	shares []float64 // by class
	terms  []float64 // by group: log of its part of the sum
	slack  float64
}

func (r *random) newVisit() *visit {
	return &visit{have: make([]int, len(r.groups)), shares: make([]float64, len(r.Classes)), terms: make([]float64, len(r.groups))}
}

// enter fills in a visit, and returns the logarithm of the sum over its servers.
func (r *random) enter(v *visit, state int, works []float64) float64 {
	total := 0
	v.slack = 0
	for i, g := range r.groups {
		v.have[i] = state / r.strides[i] % (g.Servers + 1)
		capacity := float64(v.have[i]) * g.Speed
		total += v.have[i]
		v.slack += capacity
		v.terms[i] = math.Inf(-1)
		if v.have[i] > 0 {
			v.terms[i] = math.Log(capacity) + r.logG[state-r.strides[i]]
		}
	}
	for c, factors := range r.factors {
		v.shares[c] = 1
		for _, f := range factors {
			if f.group < 0 {
				v.shares[c] *= f.chance[total]
			} else {
				v.shares[c] *= f.chance[v.have[f.group]]
			}
		}
		v.slack -= works[c] * v.shares[c]
	}
	if len(v.terms) == 1 {
		return v.terms[0]
	}
	return floats.LogSumExp(v.terms)
}

func (r *random) forward() float64 { return r.without(-1) }

func (r *random) without(class int) float64 {
	r.logG = make([]float64, r.strides[len(r.groups)])
	v, works := r.newVisit(), r.works(class)
	for state := 1; state < len(r.logG); state++ {
		sum := r.enter(v, state, works)
		r.logG[state] = sum - math.Log(v.slack)
	}
	return r.logG[len(r.logG)-1]
}

// backward follows a walk that removes one server at a time, each in proportion
// to its term. The derivative by a state's work is the chance of a visit over its slack.
func (r *random) backward() (slopes, idle []float64) {
	top := len(r.logG) - 1
	v, works, reached := r.newVisit(), r.works(-1), make([]float64, len(r.logG))
	slopes = make([]float64, len(r.Classes))
	reached[top] = 1
	for state := top; state > 0; state-- {
		if reached[state] < 1e-100 {
			continue
		}
		sum := r.enter(v, state, works)
		floats.AddScaled(slopes, reached[state]/v.slack, v.shares)
		for i, term := range v.terms {
			if v.have[i] > 0 {
				reached[state-r.strides[i]] += reached[state] * math.Exp(term-sum)
			}
		}
	}
	for i, g := range r.groups {
		idle = append(idle, slices.Repeat([]float64{math.Exp(r.logG[top-r.strides[i]] - r.logG[top])}, g.Servers)...)
	}
	return slopes, idle
}

func (r *random) cost() float64 { return float64(len(r.logG) * len(r.groups) * (30 + len(r.Classes))) }
