package fluid

import "math"

// service returns the survival function of a service time in the first cluster.
func (f Farm) service() func(float64) float64 {
	return func(t float64) float64 { return f.Size.Survival(t * f.Clusters[0].Speed) }
}

// cellMeans returns the mean of a survival function between each two neighbouring
// edges. Means keep the mass of an atom or of an unbounded density, which values at
// points do not.
func cellMeans(survival func(float64) float64, edges []float64) []float64 {
	means := make([]float64, len(edges)-1)
	left := survival(edges[0])
	for j := 0; j < len(means) && left > 0; j++ {
		a, b := edges[j], edges[j+1]
		right := survival(b)
		means[j] = simpson(survival, a, b, [3]float64{left, survival((a + b) / 2), right}, 1e-8*left)
		left = right
	}
	return means
}

// simpson returns the mean of f from a to b, given its values at the ends and the
// middle. It halves the stretch until two estimates agree.
func simpson(f func(float64) float64, a, b float64, at [3]float64, tolerance float64) float64 {
	if at[0]-at[2] <= tolerance { // f falls, so it is flat here
		return (at[0] + 4*at[1] + at[2]) / 6
	}
	middle := (a + b) / 2
	first, second := f((a+middle)/2), f((middle+b)/2)
	coarse, fine := (at[0]+4*at[1]+at[2])/6, (at[0]+4*first+2*at[1]+4*second+at[2])/12
	if !(math.Abs(fine-coarse) > tolerance) {
		return fine + (fine-coarse)/15
	}
	return (simpson(f, a, middle, [3]float64{at[0], first, at[1]}, 2*tolerance) + simpson(f, middle, b, [3]float64{at[1], second, at[2]}, 2*tolerance)) / 2
}

// reach returns a time beyond which services hold no mass that matters, and false
// if even the longest tried does.
func reach(survival func(float64) float64, mean, share float64) (float64, bool) {
	for r := mean; r < 1e40*mean; r *= 1.25 {
		if r*survival(r) <= share*mean {
			return r, true
		}
	}
	return 1e40 * mean, false
}
