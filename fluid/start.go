package fluid

import (
	"cmp"
	"maps"
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
)

// startOf returns a cluster's start, as lengths to weights.
func (f Farm) startOf(cluster int) map[int]float64 {
	if len(f.Starts) == 0 {
		return map[int]float64{f.Start: 1}
	}
	return f.Starts[min(cluster, len(f.Starts)-1)]
}

func (f Farm) checkStart() error {
	switch n := len(f.Starts); {
	case n > 0 && f.Start != 0:
		return fault.At("start", "set only one of Start and Starts")
	case n > 1 && n != len(f.Clusters):
		return fault.At("start", "has %d starts for %d clusters: give one for all, or one for each", n, len(f.Clusters))
	}
	for i, c := range f.Clusters {
		weights, total := f.startOf(i), 0.0
		for _, jobs := range slices.Sorted(maps.Keys(weights)) {
			if jobs < 0 || jobs > cmp.Or(c.Buffer, jobs) && weights[jobs] > 0 {
				return fault.At("start", "%d jobs do not fit at a server", jobs)
			}
			if err := fault.NotNegative("start", weights[jobs]); err != nil {
				return err
			}
			total += weights[jobs]
		}
		if err := fault.Positive("start", total); err != nil {
			return err
		}
	}
	return nil
}

// longestStart returns the most jobs that any server has at time 0.
func (f Farm) longestStart() int {
	longest := f.Start
	for _, weights := range f.Starts {
		for jobs, weight := range weights {
			if weight > 0 {
				longest = max(longest, jobs)
			}
		}
	}
	return longest
}

// startTails returns a cluster's tails at time 0, for some levels from 1.
func (f Farm) startTails(cluster, levels int) []float64 {
	weights := f.startOf(cluster)
	byLength := make([]float64, levels+1)
	for _, jobs := range slices.Sorted(maps.Keys(weights)) {
		byLength[min(jobs, levels)] += weights[jobs]
	}
	tails := sumsFrom(byLength)
	for n := 1; n <= levels; n++ {
		tails[n] /= tails[0]
	}
	return tails[1 : levels+1]
}
