// Package traits derives the figures of a resolved system that theory and plans both need.
package traits

import (
	"maps"
	"slices"

	"github.com/lbsim/lbsim/sim"
)

// Buffered reports whether any server has a buffer.
func Buffered(sys sim.System) bool {
	return slices.ContainsFunc(sys.Clusters, func(c sim.Cluster) bool { return c.Buffer > 0 })
}

// Capacity returns the work that all servers together can do per unit time.
func Capacity(sys sim.System) (work float64) {
	for _, c := range sys.Clusters {
		work += float64(c.Servers) * c.Capacity()
	}
	return work
}

// MeanBatch returns the mean number of jobs in an arrival.
func MeanBatch(sys sim.System) float64 {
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
