package core

import (
	"cmp"
	"iter"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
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

// AgedSize returns the work left of a job that has been in service since before time 0.
func (s *source) AgedSize() float64 {
	var age [1]float64
	law := s.m.Law
	Draw("transient.age", age[:], s.m.Transient.Age, s.SizeRand)
	defer fault.Blame("size", law)
	if !(law.Survival(age[0]) > 0) {
		fault.Abort(fault.At("transient.age", "no job is as large as the age %.6g", age[0]))
	}
	chance := law.Survival(age[0]) * (1 - s.SizeRand.Float64())
	low, high := 0.0, s.m.MeanSize
	for law.Survival(age[0]+high) >= chance && high < 1e150 {
		low, high = high, 2*high
	}
	for range 60 {
		if middle := (low + high) / 2; law.Survival(age[0]+middle) >= chance {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}
