package route

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/tie"
)

// Choose returns which candidate gets the job, given their lengths.
//
// Candidates come in random order, so the first of the shortest is a uniform
// choice among them. Offers of different clusters do not, and need a draw.
func (r *Router) Choose(candidates, lengths []int) int {
	switch {
	case r.rule.ClusterDraws != nil:
		return r.cheapest(lengths)
	case r.rule.Weighted && (r.rule.PerWeight || r.rule.Distinct):
		return r.lightest(candidates, lengths)
	}
	return shortest(lengths)
}

// ByLength reports whether the shortest candidate always wins.
func (r *Router) ByLength() bool { return r.rule.ClusterDraws == nil && !r.rule.PerWeight }

// lightest breaks ties by a draw, since heavy servers come first among distinct weighted draws.
func (r *Router) lightest(candidates, lengths []int) int {
	best, ties, least := 0, 0, math.Inf(1)
	for i, server := range candidates {
		load := float64(lengths[i])
		if r.rule.PerWeight {
			load /= r.clusters[sort.SearchInts(r.first, server+1)-1].Weight
		}
		switch {
		case tie.Equal(load, least):
			ties++
			if r.rand.IntN(ties) == 0 {
				best = i
			}
		case load < least:
			best, least, ties = i, load, 1
		}
	}
	return best
}

func (r *Router) cheapest(lengths []int) int {
	best, ties, from, least := 0, 0, 0, 0.0
	for c, draws := range r.rule.ClusterDraws {
		offer := from + shortest(lengths[from:from+draws])
		from += draws
		x := lengths[offer]
		if x >= len(r.costs[c]) {
			r.tabulate(c, x)
		}
		switch cost := r.costs[c][x]; {
		case c > 0 && tie.Equal(cost, least):
			ties++
			if r.rand.IntN(ties) == 0 {
				best = offer
			}
		case c == 0 || cost < least:
			best, least, ties = offer, cost, 1
		}
	}
	return best
}

func shortest(lengths []int) int {
	// With the position in the low bits, min finds the first and needs no branch.
	best := math.MaxInt
	for i, x := range lengths {
		best = min(best, x<<24|i)
	}
	return best & (1<<24 - 1)
}

// Shortest returns which candidates get the rule's pieces, given their lengths.
// The list is good until the next call.
func (r *Router) Shortest(lengths []int) []int {
	if len(lengths) <= len(r.ranked) {
		// Counting the shorter ones takes n² steps and no branch, which beats sorting a few.
		for i, x := range lengths {
			rank := 0
			for j, y := range lengths {
				rank += int(uint((y<<8|j)-(x<<8|i)) >> 63)
			}
			r.ranked[rank] = i
		}
		return r.ranked[:r.rule.Pieces]
	}
	r.order = r.order[:0]
	for i, x := range lengths {
		r.order = append(r.order, x<<24|i)
	}
	slices.Sort(r.order)
	chosen := r.order[:r.rule.Pieces]
	for i := range chosen {
		chosen[i] &= 1<<24 - 1
	}
	return chosen
}

func (r *Router) tabulate(cluster, upTo int) {
	for x := len(r.costs[cluster]); x <= upTo; x++ {
		cost := r.rule.Costs[cluster](x, r.clusters[cluster].Speed)
		if math.IsNaN(cost) && r.err == nil {
			r.err = &fault.Error{Key: "cost", Err: fmt.Errorf("is not a number at x = %d in cluster %d", x, cluster+1)}
		}
		r.costs[cluster] = append(r.costs[cluster], cost)
	}
}

// CheckCosts tabulates the costs of short queues, so that most bad ones show before a run.
func (r *Router) CheckCosts() error {
	for c := range r.costs {
		upTo := 64
		if buffer := r.clusters[c].Buffer; buffer > 0 {
			upTo = min(upTo, buffer)
		}
		r.tabulate(c, upTo)
	}
	return r.err
}

// Err returns the first cost that was not a number. Choices after it mean nothing.
func (r *Router) Err() error { return r.err }
