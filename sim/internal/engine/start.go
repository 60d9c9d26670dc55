package engine

import (
	"iter"

	"github.com/lbsim/lbsim/dist"
)

// BytesPerMixedStart is what a server takes while unequal lengths are dealt out.
const BytesPerMixedStart = 4

// startJobs yields the server and the cluster of each job that is there at time 0, server by server.
func (c *core) startJobs() iter.Seq2[int, int] {
	return func(yield func(server, cluster int) bool) {
		var dealt []int32
		if c.m.MixedStart {
			dealt = c.dealLengths()
		}
		for cluster, groups := range c.m.StartGroups {
			for server := c.m.First[cluster]; server < c.m.First[cluster+1]; server++ {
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
func (c *core) dealLengths() []int32 {
	lengths, rand := make([]int32, 0, c.m.Servers), c.stream(dist.Starts)
	for cluster, groups := range c.m.StartGroups {
		first := c.m.First[cluster]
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
