package policy

import (
	"math"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/tie"
)

// cheapestAmong returns the one of some servers that has the least cost. Among ties, a
// server's chance is in proportion to its weight.
func cheapestAmong(servers []int, rand *dist.Stream, rate func(server int) (cost, weight float64)) int {
	chosen, least, tied := servers[0], math.Inf(1), 0.0
	for _, server := range servers {
		switch cost, weight := rate(server); {
		case tie.Equal(cost, least):
			tied += weight
			if rand.Float64()*tied < weight {
				chosen = server
			}
		case cost < least:
			chosen, least, tied = server, cost, weight
		}
	}
	return chosen
}

// blindSampler is random routing.
type blindSampler struct {
	*sampler
	farm Farm
}

func (b blindSampler) PickAmong(_ View, servers []int) int {
	if !b.rule.Weighted {
		return servers[b.farm.Rand.IntN(len(servers))]
	}
	return cheapestAmong(servers, b.farm.Rand, func(server int) (cost, weight float64) { return 0, b.farm.Clusters[b.farm.ClusterOf(server)].weight() })
}

func (s *shortestOfAll) PickAmong(view View, servers []int) int {
	return cheapestAmong(servers, s.rand, func(server int) (cost, weight float64) { return float64(view.Len(server)), 1 })
}

func (l *lightestOfAll) PickAmong(view View, servers []int) int {
	return cheapestAmong(servers, l.farm.Rand, func(server int) (cost, weight float64) {
		weight = l.farm.Clusters[l.clusterOf(server)].weight()
		return float64(view.Len(server)) / weight, weight
	})
}

func (p *soonestOfAll) PickAmong(view View, servers []int) int {
	p.catchUp(view.Now()) // or the list of changes would grow for ever
	return cheapestAmong(servers, p.rand, func(server int) (cost, weight float64) { return max(view.Now(), p.clearAt(server)), 1 })
}
