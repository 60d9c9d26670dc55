package policy

import (
	"cmp"
	"math"

	"github.com/lbsim/lbsim/internal/fault"
)

// NoRoom is the [Central.Room] of a balancer that keeps no job waiting.
const NoRoom = -1

// Central sends each job to the server with the fewest outstanding, among those that
// have fewer than a limit. If there is none, the job waits in one line at the balancer,
// whose head takes the next free place. It is HAProxy's leastconn with maxconn.
type Central struct {
	// Limit is the most jobs outstanding at one server. Zero means its slots.
	Limit int
	// Room is the most jobs in the line; more are lost. Zero means no limit; see also [NoRoom].
	Room int
}

// New implements [Policy].
func (p Central) New(farm Farm) (Picker, error) {
	err := cmp.Or(fault.Between("limit", p.Limit, 0, math.MaxInt32), fault.Between("room", p.Room, NoRoom, math.MaxInt32))
	if err != nil {
		return nil, err
	}
	return &central{rankings: newRankings(farm), policy: p, open: farm.Servers()}, nil
}

type central struct {
	rankings
	policy Central
	open   int // servers below their limit
}

func (c *central) Describe() Description {
	return Description{Rule: RuleCentral, Limit: c.policy.Limit}
}

func (c *central) limit(cluster int) int {
	return cmp.Or(c.policy.Limit, c.farm.Clusters[cluster].Slots, 1)
}

func (c *central) HasPlace() bool { return c.open > 0 }

func (c *central) Room() int { return max(0, cmp.Or(c.policy.Room, math.MaxInt)) }

func (c *central) Changed(server, from, to int) {
	c.rankings.Changed(server, from, to)
	switch limit := c.limit(c.clusterOf(server)); {
	case from < limit && to >= limit:
		c.open--
	case from >= limit && to < limit:
		c.open++
	}
}

func (c *central) Pick(View) int {
	return c.best(func(cluster, length int) (cost, weight float64) {
		if length >= c.limit(cluster) {
			return math.Inf(1), 0
		}
		return float64(length), 1
	})
}
