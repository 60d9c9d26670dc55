package engine

import (
	"math"

	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/internal/model"
)

// virtualWait returns the work ahead of a job that would arrive now, averaged
// over the policy's draws. The shortest server drawn has some length, and given
// that, it is any server of that length, in proportion to its weight.
func virtualWait(m *model.Model, count [][]int, work [][]float64) float64 {
	var atLeast, workAt []float64 // by length, weighted
	for c, cluster := range m.Clusters {
		weight := 1.0
		if m.Sampling.Weighted {
			weight = cluster.Weight
		}
		atLeast, workAt = lists.Extend(atLeast, len(count[c])+2), lists.Extend(workAt, len(count[c])+2)
		atLeast[0] += weight * float64(cluster.Servers)
		for i, n := range count[c] {
			atLeast[i+1] += weight * float64(n)
		}
		for length, w := range work[c] {
			workAt[length] += weight * w
		}
	}
	allAmong := func(servers float64) float64 {
		if !m.Sampling.Distinct {
			return math.Pow(servers/atLeast[0], float64(m.Sampling.Draws))
		}
		chance := 1.0
		for i := range m.Sampling.Draws {
			chance *= max(0, servers-float64(i)) / (atLeast[0] - float64(i))
		}
		return chance
	}
	wait := 0.0
	for x := 1; x+1 < len(atLeast); x++ {
		if here := atLeast[x] - atLeast[x+1]; here > 0 {
			wait += (allAmong(atLeast[x]) - allAmong(atLeast[x+1])) * workAt[x] / here
		}
	}
	return wait
}
