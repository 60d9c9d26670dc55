package exact

import (
	"math"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/tie"
)

// pick is a server that an arrival chose.
type pick struct{ cluster, length int }

// outcome takes one way in which an arrival can go. It must not keep the list.
type outcome func(picks []pick, chance float64)

func (c *chain) tabulateCosts() error {
	for i := range c.Routing.ClusterDraws {
		costs := make([]float64, c.Clusters[i].Buffer+1)
		for x := range costs {
			costs[x] = c.Routing.Costs[i](x, c.Clusters[i].Speed)
			if math.IsNaN(costs[x]) {
				return fault.At("policy.cost", "is not a number at x = %d in cluster %d", x, i+1)
			}
		}
		c.costs = append(c.costs, costs)
	}
	return nil
}

// having returns a cluster's servers of some length.
func (c *chain) having(cluster, length int) int {
	if tails := c.tails[cluster]; length+1 < len(tails) {
		return tails[length] - tails[length+1]
	}
	return 0
}

// route lists where an arrival goes in the current state.
func (c *chain) route(visit outcome) {
	switch r := c.Routing; {
	case r.ClusterDraws != nil:
		c.offers(make([]pick, 0, len(c.tails)), 1, visit)
	case r.Pieces > 1:
		c.pieces(make([]pick, 0, r.Pieces), 0, c.servers(), r.Draws, 1, visit)
	default:
		c.shortest(visit)
	}
}

func (c *chain) shortest(visit outcome) {
	r, total := c.Routing, 0.0
	weight := func(cluster int) float64 { return c.weight(c.Clusters[cluster]) }
	for i, tails := range c.tails {
		total += weight(i) * float64(tails[0])
	}
	one := make([]pick, 1)
	for length, above := 0, 1.0; above > 0; length++ {
		here, longer := 0.0, 0.0
		for i, tails := range c.tails {
			if length+1 < len(tails) {
				here, longer = here+weight(i)*float64(c.having(i, length)), longer+weight(i)*float64(tails[length+1])
			}
		}
		if here == 0 {
			continue
		}
		beyond := math.Pow(longer/total, float64(r.Draws)) // the chance of going to a longer queue
		switch {
		case r.All, r.IdleFirst && length == 0:
			beyond = 0
		case r.IdleFirst:
			beyond = longer / total
		case r.Distinct:
			beyond = hypergeometric(int(total), int(longer), r.Draws, r.Draws)
		}
		for i := range c.tails {
			if n := c.having(i, length); n > 0 {
				one[0] = pick{i, length}
				visit(one, (above-beyond)*weight(i)*float64(n)/here)
			}
		}
		above = beyond
	}
}

// offers goes through every combination of the clusters' offers.
func (c *chain) offers(made []pick, chance float64, visit outcome) {
	if i := len(made); i < len(c.tails) {
		tails, draws := c.tails[i], float64(c.Routing.ClusterDraws[i])
		for x := 0; tails[x] > 0; x++ {
			if tails[x] > tails[x+1] {
				all := float64(tails[0])
				c.offers(append(made, pick{i, x}), chance*(math.Pow(float64(tails[x])/all, draws)-math.Pow(float64(tails[x+1])/all, draws)), visit)
			}
		}
		return
	}
	least, ties := math.Inf(1), 0.0
	for _, p := range made {
		least = min(least, c.costs[p.cluster][p.length])
	}
	for _, p := range made {
		if tie.Equal(c.costs[p.cluster][p.length], least) {
			ties++
		}
	}
	for i, p := range made {
		if tie.Equal(c.costs[p.cluster][p.length], least) {
			visit(made[i:i+1], chance/ties)
		}
	}
}

// pieces goes up the lengths, with some draws still to fall among the servers left.
func (c *chain) pieces(made []pick, length, servers, draws int, chance float64, visit outcome) {
	wanted, here := c.Routing.Pieces-len(made), 0
	if wanted == 0 {
		visit(made, chance)
		return
	}
	for i := range c.tails {
		here += c.having(i, length)
	}
	for taken := max(0, draws-(servers-here)); taken <= min(here, draws); taken++ {
		p, used := hypergeometric(servers, here, draws, taken), min(taken, wanted)
		for ; used == wanted && taken < min(here, draws); taken++ { // any more drawn here end the same way
			p += hypergeometric(servers, here, draws, taken+1)
		}
		c.spread(made, 0, length, here, used, chance*p, func(picks []pick, chance float64) {
			c.pieces(picks, length+1, servers-here, draws-used, chance, visit)
		})
	}
}

// spread shares some picks of one length among the clusters from first on.
func (c *chain) spread(made []pick, first, length, servers, picks int, chance float64, visit outcome) {
	if picks == 0 {
		visit(made, chance)
		return
	}
	own := c.having(first, length)
	for taken := 0; taken <= min(own, picks); taken++ {
		if picks-taken <= servers-own {
			c.spread(made, first+1, length, servers-own, picks-taken, chance*hypergeometric(servers, own, picks, taken), visit)
		}
		made = append(made, pick{first, length})
	}
}

// hypergeometric returns the chance that exactly hits of some distinct draws fall among the marked.
func hypergeometric(all, marked, draws, hits int) float64 {
	chance := 1.0
	for i := range hits {
		chance *= float64(max(0, marked-i)) / float64(all-i) * float64(draws-i) / float64(i+1)
	}
	for i := range draws - hits {
		chance *= float64(max(0, all-marked-i)) / float64(all-hits-i)
	}
	return chance
}
