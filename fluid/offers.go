package fluid

import (
	"cmp"
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/tie"
)

// offers is the routing of cost-based scheduling.
//
// An offer wins if no other is cheaper, and it beats those that tie in a uniform
// draw. Give each a uniform ticket z: the chance is the integral over z of the
// product, over the other clusters, of P(dearer) + z·P(tied).
type offers struct {
	draws          []int
	ranks          [][]offer // the sets of equal cost, dearest first
	dearer, tied   []float64 // by cluster
	wins           []float64
	won            [][]float64 // by cluster and length: the chance that such an offer wins
	nodes, weights []float64
}

type offer struct {
	cluster, length int
	cost            float64
}

func newOffers(l Layout) (*offers, error) {
	r, n := l.farm.Routing, len(l.levels)
	o := &offers{draws: r.ClusterDraws, dearer: make([]float64, n), tied: make([]float64, n), wins: make([]float64, n)}
	o.won = l.byLength()
	o.nodes, o.weights = legendre((n + 1) / 2)
	var all []offer
	for i, levels := range l.levels {
		for x := range levels + 1 {
			cost := r.Costs[i](x, l.farm.Clusters[i].Speed)
			if math.IsNaN(cost) {
				return nil, fault.At("policy.cost", "is not a number at x = %d in cluster %d", x, i+1)
			}
			all = append(all, offer{i, x, cost})
		}
	}
	slices.SortStableFunc(all, func(a, b offer) int { return cmp.Compare(b.cost, a.cost) })
	for len(all) > 0 {
		end := 1
		for end < len(all) && tie.Equal(all[end].cost, all[0].cost) {
			end++
		}
		o.ranks, all = append(o.ranks, all[:end]), all[end:]
	}
	return o, nil
}

func (o *offers) join(tails, out [][]float64) {
	for i, cluster := range tails {
		above := 1.0
		for x, next := range cluster[1:] {
			below := power(next, o.draws[i])
			out[i][x], above = above-below, below
		}
	}
	clear(o.dearer)
	for _, rank := range o.ranks {
		clear(o.tied)
		for _, a := range rank {
			o.tied[a.cluster] += out[a.cluster][a.length]
			o.wins[a.cluster] = math.NaN()
		}
		for _, a := range rank {
			if math.IsNaN(o.wins[a.cluster]) {
				o.wins[a.cluster] = o.chance(a.cluster)
			}
			o.won[a.cluster][a.length] = o.wins[a.cluster]
			out[a.cluster][a.length] *= o.wins[a.cluster]
		}
		for i, p := range o.tied {
			o.dearer[i] += p
		}
	}
}

// chance returns how often a cluster's offer of the current cost wins.
func (o *offers) chance(cluster int) (sum float64) {
	for k, z := range o.nodes {
		product := o.weights[k]
		for j, dearer := range o.dearer {
			if j != cluster {
				product *= dearer + z*o.tied[j]
			}
		}
		sum += product
	}
	return sum
}
