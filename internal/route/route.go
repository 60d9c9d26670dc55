// Package route carries out a sampling policy: it draws the candidates for each
// arrival and chooses among them. Every engine routes through it, so they all
// spend the routing stream in the same way.
package route

import (
	"math"
	"slices"
	"sort"

	"github.com/lbsim/lbsim/dist"
)

// Rule has the fields of policy.Sampling, which documents them.
type Rule struct {
	Draws        int
	Distinct     bool
	Weighted     bool
	PerWeight    bool
	InTurn       bool
	All          bool
	Pieces       int
	ClusterDraws []int
	Costs        []func(x int, speed float64) float64
}

// Cluster is a set of equal servers.
type Cluster struct {
	Servers int
	Speed   float64
	Buffer  int
	Weight  float64
}

// blockSize is about how many servers are drawn at a time.
const blockSize = 512

// Router is the state of one dispatcher that follows a Rule.
type Router struct {
	// StartAnywhere begins the turns at a random server. Dispatchers that all began at
	// the first would move in step.
	StartAnywhere bool

	rule     Rule
	clusters []Cluster
	first    []int     // of each cluster, and then the number of servers
	weights  []float64 // the clusters' total weights, cumulated
	taken    []int     // by cluster: how many servers a distinct weighted sample has
	rand     *dist.Stream
	width    int
	block    []int
	unread   []int
	deck     []int32 // a permutation of the servers, for large distinct samples
	turn     int
	ranked   [12]int
	order    []int
	costs    [][]float64 // by cluster and length, filled as lengths turn up
	err      error
}

// New returns a router for a rule that has been checked. It takes no memory in
// proportion to the farm until it draws.
func New(rule Rule, clusters []Cluster, rand *dist.Stream) *Router {
	r := &Router{rule: rule, clusters: clusters, rand: rand, width: rule.Draws, first: []int{0}}
	total := 0.0
	for i, c := range clusters {
		total += float64(c.Servers) * c.Weight
		r.first = append(r.first, r.first[i]+c.Servers)
		r.weights = append(r.weights, total)
	}
	if servers := r.first[len(clusters)]; !rule.Weighted && rule.Draws > usefulDraws(rule.Draws, servers) {
		r.width, r.rule.Distinct = servers, true // they come in a random order either way
	}
	r.rule.ClusterDraws = slices.Clone(rule.ClusterDraws)
	for i, draws := range rule.ClusterDraws {
		r.rule.ClusterDraws[i] = usefulDraws(draws, clusters[i].Servers)
		r.width += r.rule.ClusterDraws[i]
	}
	r.costs = make([][]float64, len(rule.Costs))
	return r
}

// usefulDraws cuts a number of draws with replacement to those after which every
// server has been drawn, but for a chance of 10⁻¹⁷. More could change nothing.
func usefulDraws(draws, servers int) int {
	n := float64(servers)
	return int(min(float64(draws), n*(math.Log(n)+40)))
}

// Width returns the number of candidates of each arrival.
func (r *Router) Width() int { return r.width }

// Draw returns the candidates of the next arrival. They are good until the next call.
func (r *Router) Draw() []int {
	if len(r.unread) == 0 {
		r.refill()
	}
	candidates := r.unread[:r.width]
	r.unread = r.unread[r.width:]
	return candidates
}

// Ahead returns the candidates of at least one coming arrival, Width for each,
// without using them up.
func (r *Router) Ahead() []int {
	if len(r.unread) == 0 {
		r.refill()
	}
	return r.unread
}

// Skip uses up the candidates of some arrivals that Ahead returned.
func (r *Router) Skip(arrivals int) { r.unread = r.unread[arrivals*r.width:] }

func (r *Router) refill() {
	if r.block == nil {
		r.block = make([]int, max(1, blockSize/r.width)*r.width)
		if r.rule.InTurn && r.StartAnywhere {
			r.turn = r.rand.IntN(r.first[len(r.clusters)])
		}
	}
	r.unread = r.block
	servers := r.first[len(r.clusters)]
	switch {
	case r.rule.InTurn:
		for i := range r.block {
			r.block[i] = r.turn
			if r.turn++; r.turn == servers {
				r.turn = 0
			}
		}
	case r.rule.Weighted && r.rule.Distinct:
		r.drawWeightedApart()
	case r.rule.Weighted:
		last := len(r.weights) - 1
		for i := range r.block {
			u := r.rand.Float64() * r.weights[last]
			c := sort.Search(last, func(c int) bool { return u < r.weights[c] })
			r.block[i] = r.first[c] + r.rand.IntN(r.clusters[c].Servers)
		}
	case r.rule.ClusterDraws != nil:
		for rest := r.block; len(rest) > 0; {
			for c, draws := range r.rule.ClusterDraws {
				for i := range draws {
					rest[i] = r.first[c] + r.rand.IntN(r.clusters[c].Servers)
				}
				rest = rest[draws:]
			}
		}
	case r.rule.Distinct && r.width*r.width > servers:
		r.deal(servers)
	default:
		r.rand.FillIntN(r.block, servers)
		if r.rule.Distinct {
			r.redrawRepeats(servers)
		}
	}
}

// redrawRepeats makes each sample distinct. It suits samples where repeats are rare.
func (r *Router) redrawRepeats(servers int) {
	if block := r.block; r.width == 2 {
		for i := 1; i < len(block); i += 2 {
			for block[i] == block[i-1] {
				block[i] = r.rand.IntN(servers)
			}
		}
		return
	}
	for sample := range slices.Chunk(r.block, r.width) {
		for i := 1; i < len(sample); i++ {
			for slices.Contains(sample[:i], sample[i]) {
				sample[i] = r.rand.IntN(servers)
			}
		}
	}
}

// deal draws distinct samples by shuffling the front of a deck of all servers.
func (r *Router) deal(servers int) {
	if r.deck == nil {
		r.deck = make([]int32, servers)
		for i := range r.deck {
			r.deck[i] = int32(i)
		}
	}
	for sample := range slices.Chunk(r.block, r.width) {
		for i := range sample {
			j := i + r.rand.IntN(servers-i)
			r.deck[i], r.deck[j] = r.deck[j], r.deck[i]
			sample[i] = int(r.deck[i])
		}
	}
}

// drawWeightedApart draws each server in proportion to weight among those not yet
// drawn. Drawing again after a repeat would take for ever where one server has nearly all the weight.
func (r *Router) drawWeightedApart() {
	if r.taken == nil {
		r.taken = make([]int, len(r.clusters))
	}
	left := func(c int) float64 { return float64(r.clusters[c].Servers-r.taken[c]) * r.clusters[c].Weight }
	for sample := range slices.Chunk(r.block, r.width) {
		clear(r.taken)
		for i := range sample {
			chosen, total := 0, 0.0
			for c := range r.clusters {
				total += left(c)
				if r.rand.Float64()*total < left(c) {
					chosen = c
				}
			}
			r.taken[chosen]++
			for again := true; again; again = slices.Contains(sample[:i], sample[i]) {
				sample[i] = r.first[chosen] + r.rand.IntN(r.clusters[chosen].Servers)
			}
		}
	}
}
