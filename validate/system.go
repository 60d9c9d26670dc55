package validate

import (
	"maps"
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/sim"
)

func exponential(d dist.Distribution) bool {
	_, ok := d.(dist.Exponential)
	return ok
}

func poisson(sys sim.System) bool { return sys.Arrivals.Gaps == nil || exponential(sys.Arrivals.Gaps) }

func buffered(sys sim.System) bool {
	for _, c := range sys.Clusters {
		if c.Buffer > 0 {
			return true
		}
	}
	return false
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

func meanBatch(sys sim.System) float64 {
	batch := sys.Arrivals.Batch
	if batch == nil {
		return 1
	}
	jobs, total := 0.0, 0.0
	for _, n := range slices.Sorted(maps.Keys(batch)) {
		jobs, total = jobs+float64(n)*batch[n], total+batch[n]
	}
	return jobs / total
}

func capacity(sys sim.System) (speed float64) {
	for _, c := range sys.Clusters {
		speed += float64(c.Servers) * c.Speed
	}
	return speed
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
