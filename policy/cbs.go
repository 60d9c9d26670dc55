package policy

import "slices"

// CBS is cost-based scheduling. Each cluster draws some of its servers, with
// replacement, and offers the shortest queue; the job goes to the offer of least
// cost, and is lost if that buffer is full. Costs within a relative 1e-12 are tied.
type CBS struct {
	// Samples has one number of draws for all clusters, or one for each (the
	// paper's S). Empty means 2.
	Samples []int
	// Costs has one function for all clusters, or one for each (the paper's φ).
	// Empty means [Length].
	Costs []Cost
}

// New implements [Policy].
func (p CBS) New(farm Farm) (Picker, error) {
	n := len(farm.Clusters)
	return Sampling{ClusterDraws: spread(p.Samples, 2, n), Costs: spread(p.Costs, Length, n)}.New(farm)
}

// spread repeats a lone value, or the default, for n clusters.
func spread[T int | Cost](values []T, fallback T, n int) []T {
	switch len(values) {
	case 0:
		return slices.Repeat([]T{fallback}, n)
	case 1:
		return slices.Repeat(values, n)
	}
	return values
}

// Cost is the cost of joining a queue of x jobs at a server of some speed. It need
// not be monotone, but must always give the same answer, and be safe to call from
// several goroutines.
type Cost = func(x int, speed float64) float64

// Length is the cost x: F1 of the paper.
func Length(x int, _ float64) float64 { return float64(x) }

// Delay is the cost x/speed: F2 of the paper.
func Delay(x int, speed float64) float64 { return float64(x) / speed }

// Constant returns a cost that ignores the queue: F3 of the paper.
func Constant(c float64) Cost { return func(int, float64) float64 { return c } }

// Threshold returns the cost max(x, t), to which all short queues look alike: F4 of the paper.
func Threshold(t int) Cost { return func(x int, _ float64) float64 { return float64(max(x, t)) } }

// Stairs returns the cost floor(x/width): F5 of the paper. A width below 1 counts as 1.
func Stairs(width int) Cost {
	return func(x int, _ float64) float64 { return float64(x / max(width, 1)) }
}

// Clamp returns the cost x held between low and high: F6 of the paper.
func Clamp(low, high int) Cost {
	return func(x int, _ float64) float64 { return float64(min(max(x, low), high)) }
}
