package validate

import (
	"github.com/lbsim/lbsim/dist"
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

func largestBatch(sys sim.System) float64 {
	largest := 1
	for jobs, weight := range sys.Arrivals.Batch {
		if weight > 0 {
			largest = max(largest, jobs)
		}
	}
	return float64(largest)
}
