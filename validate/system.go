package validate

import (
	"math"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/traits"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

func poisson(sys sim.System) bool {
	return sys.Arrivals.Gaps == nil || dist.IsExponential(sys.Arrivals.Gaps)
}

// spills reports whether a full server sends jobs on to others.
func spills(sys sim.System) bool { return sys.Arrivals.Spill && traits.Buffered(sys.Clusters) }

// serversIn returns the servers of a group: a cluster, or else the whole farm.
func serversIn(sys sim.System, group string) float64 {
	for _, c := range sys.Clusters {
		if c.Name == group {
			return float64(c.Servers)
		}
	}
	return float64(sys.Servers())
}

// shareOf returns a class's share of the jobs, and 1 for any other group.
func shareOf(sys sim.System, group string) float64 {
	for _, c := range sys.Classes {
		if c.Name == group {
			return c.Share
		}
	}
	return 1
}

// throughput returns the total rate of a server that holds some jobs, over its speed.
func throughput(sys sim.System, c sim.Cluster, jobs int) float64 {
	if c.Throughput == nil || sys.Discipline != sim.PS {
		jobs = min(jobs, max(c.Slots, 1))
	}
	if c.Throughput == nil {
		return float64(jobs)
	}
	return c.Throughput.Total(jobs)
}

// leverage returns the most by which a cluster's share of the offered work that it
// does can change, if the sum of its tails up to any level changes by at most 1. Summed
// by parts, that takes the bends of the throughput; plain slots have one.
func leverage(sys sim.System, c sim.Cluster, levels int) float64 {
	bends, step := 0.0, throughput(sys, c, 1)
	for n := 2; n <= levels; n++ {
		next := throughput(sys, c, n) - throughput(sys, c, n-1)
		bends, step = bends+math.Abs(next-step), next
	}
	bends += math.Abs(step)
	offered := sys.Arrivals.Rate * traits.MeanBatch(sys.Arrivals) * sys.Sizes().Moment(1)
	return float64(c.Servers) * c.Speed * bends / offered
}

// slotsIn returns the mean slots of a group's servers.
func slotsIn(sys sim.System, group string) float64 {
	slots := 0.0
	for _, c := range sys.Clusters {
		if group == c.Name || group == result.All {
			slots += float64(c.Servers) * float64(max(c.Slots, 1))
		}
	}
	return slots / serversIn(sys, group)
}

func largestBatch(sys sim.System) float64 {
	largest := 1
	for jobs, weight := range sys.Arrivals.Batch {
		if weight > 0 {
			largest = max(largest, jobs)
		}
	}
	return float64(largest)
}

// atSameLoad returns a system with n servers, and the arrival rate changed so that the load stays.
func atSameLoad(sys sim.System, n int) (sim.System, error) {
	resized, err := sys.WithServers(n)
	resized.Arrivals.Rate *= traits.Capacity(resized.Clusters) / traits.Capacity(sys.Clusters)
	return resized, err
}
