// Package traits derives the figures of a resolved system that theory and plans both need.
package traits

import (
	"maps"
	"slices"

	"github.com/lbsim/lbsim/system"
)

// Buffered reports whether any server has a buffer.
func Buffered(clusters []system.Cluster) bool {
	return slices.ContainsFunc(clusters, func(c system.Cluster) bool { return c.Buffer > 0 })
}

// Capacity returns the work that all servers together can do per unit time.
func Capacity(clusters []system.Cluster) (work float64) {
	for _, c := range clusters {
		work += float64(c.Servers) * c.Capacity()
	}
	return work
}

// MeanBatch returns the mean number of jobs in an arrival.
func MeanBatch(arrivals system.Arrivals) float64 {
	batch := arrivals.Batch
	if batch == nil {
		return 1
	}
	jobs, total := 0.0, 0.0
	for _, n := range slices.Sorted(maps.Keys(batch)) {
		jobs, total = jobs+float64(n)*batch[n], total+batch[n]
	}
	return jobs / total
}
