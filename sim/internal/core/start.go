package core

import (
	"cmp"
	"iter"

	"github.com/lbsim/lbsim/dist"
)

// BytesPerMixedStart is what a server takes while unequal lengths are dealt out.
const BytesPerMixedStart = 4

// StartJobs yields the server and the cluster of each job that is there at time 0, server by server.
func (c *Core) StartJobs() iter.Seq2[int, int] {
	return func(yield func(server, cluster int) bool) {
		var dealt []int32
		if c.Model.MixedStart {
			dealt = c.dealLengths()
		}
		for cluster, groups := range c.Model.StartGroups {
			for server := c.Model.First[cluster]; server < cmp.Or(c.Model.Initial, c.Model.First[cluster+1]); server++ {
				jobs := groups[0].Jobs
				if dealt != nil {
					jobs = int(dealt[server])
				}
				for range jobs {
					if !yield(server, cluster) {
						return
					}
				}
			}
		}
	}
}

// dealLengths returns each server's starting length. Within a cluster they fall at random: in any
// fixed order, round robin or a ring of neighbours would meet them in a pattern that nobody asked for.
func (c *Core) dealLengths() []int32 {
	lengths, rand := make([]int32, 0, c.Model.Servers), c.Stream(dist.Starts)
	for cluster, groups := range c.Model.StartGroups {
		first := c.Model.First[cluster]
		for _, g := range groups {
			for range g.Servers {
				lengths = append(lengths, int32(g.Jobs))
				last, other := len(lengths)-1, first+rand.IntN(len(lengths)-first)
				lengths[last], lengths[other] = lengths[other], lengths[last]
			}
		}
	}
	return lengths
}
