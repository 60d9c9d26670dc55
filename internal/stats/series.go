package stats

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// MSER returns how many values to cut from the front of a series so that the rest
// has the least marginal standard error (White, "An Effective Truncation Heuristic
// for Bias Reduction in Simulation Output"). The last quarter always stays,
// because a short end can look calm by chance.
func MSER(series []float64) int {
	best, least := 0, math.Inf(1)
	for cut := range 3*len(series)/4 + 1 {
		rest := series[cut:]
		if score := stat.PopVariance(rest, nil) / float64(len(rest)); score < least {
			best, least = cut, score
		}
	}
	return best
}

// BatchMeans returns the means of n consecutive parts of a series, of nearly equal lengths.
func BatchMeans(series []float64, n int) []float64 {
	means := make([]float64, n)
	for i := range means {
		means[i] = stat.Mean(series[i*len(series)/n:(i+1)*len(series)/n], nil)
	}
	return means
}

// Memory returns in how many steps a series forgets, if its correlation falls
// exponentially from that of neighbours. It is 0 if they are not correlated.
func Memory(series []float64) float64 {
	mean, variance := stat.PopMeanVariance(series, nil)
	together := 0.0
	for i := 1; i < len(series); i++ {
		together += (series[i-1] - mean) * (series[i] - mean)
	}
	if together <= 0 {
		return 0
	}
	return -1 / math.Log(together/(variance*float64(len(series))))
}
