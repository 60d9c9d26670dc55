package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Batches is the most pools into which replications are merged for control variates.
const Batches = 128

// Samples returns the n for [T], of a figure from some replications and some controls.
func Samples(replications, controls int) int {
	if controls == 0 {
		return replications
	}
	return min(replications, Batches) - controls
}

// Controls weighs batches of replications so that some sums, whose true means are 0, average 0.
//
// The weights are those of empirical likelihood (Owen). To first order that is regression
// on the controls, but without its bias of order 1/n. And since all figures share positive
// weights, every bound and every linear identity of single replications holds for the estimates.
type Controls struct {
	weights []float64
	roots   []float64 // of the number of replications in each batch
	fitted  basis
}

// NewControls takes the replications in each batch, and each control's sum by batch. It
// returns the numbers of the controls that it uses: not those that add nothing to the ones
// before. It returns nil if there are none, or if no positive weights balance them.
func NewControls(replications []float64, controls [][]float64) (c *Controls, used []int) {
	c = new(Controls)
	for _, n := range replications {
		c.roots = append(c.roots, math.Sqrt(n))
	}
	c.fitted.add(c.roots)
	var balanced basis
	for i, sums := range controls {
		if c.fitted.add(floats.DivTo(make([]float64, len(sums)), sums, c.roots)) {
			balanced.add(sums)
			used = append(used, i)
		}
	}
	if used == nil {
		return nil, nil
	}
	c.weights = likeliestWeights(balanced)
	if c.weights == nil {
		return nil, nil
	}
	return c, used
}

// Ratio estimates E[x]/E[y] from their sums by batch. Some y must be positive.
//
// The variance is the larger of two. One takes all batches to be as noisy, and is exact for
// normal errors. The other lets each show its own noise, since a busier farm varies more.
func (c *Controls) Ratio(x, y []float64) (value, stdErr float64) {
	exposure := dot(c.weights, y)
	value = dot(c.weights, x) / exposure
	misses := make([]float64, len(x))
	for i, root := range c.roots {
		misses[i] = (x[i] - value*y[i]) / root
	}
	c.fitted.remove(misses)
	common := dot(misses, misses) / float64(len(x)-len(c.fitted))
	var alike, own float64
	for i, miss := range misses {
		weight := c.weights[i] * c.roots[i]
		alike += weight * weight * common
		own += weight * weight * miss * miss / max(1-c.fitted.leverage(i), 1e-6)
	}
	return value, math.Sqrt(max(alike, own)) / exposure
}

// Residuals returns what least squares on a constant and some controls leaves of a series.
// No control may be shorter than it.
func Residuals(series []float64, controls [][]float64) []float64 {
	var fitted basis
	fitted.add(slices.Repeat([]float64{1}, len(series)))
	for _, control := range controls {
		fitted.add(control[:len(series)])
	}
	rest := slices.Clone(series)
	fitted.remove(rest)
	return rest
}

// likeliestWeights returns the weights of the largest product under which the vectors sum to 0,
// or nil. They are 1/(1 + λ·z), where λ maximizes Σ log(1 + λ·z), by Newton's damped method.
func likeliestWeights(vectors basis) []float64 {
	const mostSteps = 50
	weights := slices.Repeat([]float64{1}, len(vectors[0]))
	ones := mat.NewVecDense(len(weights), slices.Clone(weights))
	scaled := mat.NewDense(len(weights), len(vectors), nil)
	for range mostSteps {
		scaled.Apply(func(i, j int, _ float64) float64 { return weights[i] * vectors[j][i] }, scaled)
		var step, change mat.VecDense
		if step.SolveVec(scaled, ones) != nil {
			return nil
		}
		change.MulVec(scaled, &step)
		size := change.Norm(2)
		for i := range weights {
			weights[i] /= 1 + change.AtVec(i)/(1+size)
		}
		if size < 1e-9 {
			return weights
		}
	}
	return nil
}

// basis is some orthogonal vectors of length 1.
type basis [][]float64

// add widens the basis to hold a vector, and reports whether that was needed.
func (b *basis) add(vector []float64) bool {
	rest := slices.Clone(vector)
	b.remove(rest)
	left := dot(rest, rest)
	if left <= 1e-10*dot(vector, vector) {
		return false
	}
	floats.Scale(1/math.Sqrt(left), rest)
	*b = append(*b, rest)
	return true
}

// remove takes out of a vector its part in the basis.
func (b basis) remove(vector []float64) {
	for _, unit := range b {
		floats.AddScaled(vector, -dot(unit, vector), unit)
	}
}

// leverage returns the share of one entry's own noise that remove takes out.
func (b basis) leverage(entry int) (share float64) {
	for _, unit := range b {
		share += unit[entry] * unit[entry]
	}
	return share
}

// dot adds in order, so that its rounding is the same wherever the slices lie in memory.
func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}
