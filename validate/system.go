package validate

import (
	"math"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/traits"
	"github.com/lbsim/lbsim/sim"
)

func poisson(sys sim.System) bool {
	return sys.Arrivals.Gaps == nil || dist.IsExponential(sys.Arrivals.Gaps)
}

// serversIn returns the servers of a group: a cluster, or else the whole farm.
func serversIn(sys sim.System, group string) float64 {
	for _, c := range sys.Clusters {
		if c.Name == group {
			return float64(c.Servers)
		}
	}
	return float64(sys.Servers())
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
// does can change, if each of its tails up to some level changes by 1.
func leverage(sys sim.System, c sim.Cluster, levels int) float64 {
	steps, below := 0.0, 0.0
	for n := 1; n <= levels; n++ {
		g := throughput(sys, c, n)
		steps, below = steps+math.Abs(g-below), g
	}
	offered := sys.Arrivals.Rate * traits.MeanBatch(sys) * sys.Size.Moment(1)
	return float64(c.Servers) * c.Speed * steps / offered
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
