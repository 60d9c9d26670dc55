package rare

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/lbsim/lbsim/internal/stats"
)

// FewestRuns is the replications that an interval needs.
const FewestRuns = 20

// fewestInAll is the sightings that an interval needs.
const fewestInAll = 200

// Estimate takes in replications, in order. The zero value has none.
type Estimate struct {
	Loss stats.Ratio
	Sum  Sample
	each []float64
}

// Add takes in the next replication.
func (e *Estimate) Add(one Sample) {
	e.Loss.Add(one.Lost, one.Arrived)
	e.Sum.Lost += one.Lost
	e.Sum.Squares += one.Squares
	e.Sum.Events += one.Events
	e.each = append(e.each, one.Lost)
}

// Sound reports whether the replications can carry an interval. Poor weights show as a
// sum that a few walkers dominate, or as replications too skewed for their number by
// Cochran's rule, and then both the estimate and its error are likely too low.
func (e *Estimate) Sound() bool {
	if e.Loss.N < FewestRuns || e.Sum.Sightings() < fewestInAll {
		return false
	}
	skew := max(0, stat.Skew(e.each, nil))
	return float64(e.Loss.N) >= 25*skew*skew
}

// HalfWidth returns half of the 95% interval as a share of the loss, or infinity with nothing to go by.
func (e *Estimate) HalfWidth() float64 {
	if e.Loss.N < 2 || e.Sum.Lost == 0 {
		return math.Inf(1)
	}
	return stats.T(0.05, e.Loss.N) * e.Loss.StdErr() / e.Loss.Value()
}
