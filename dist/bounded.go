package dist

import (
	"cmp"
	"math"

	"github.com/lbsim/lbsim/internal/fault"
)

// BoundedPareto has a density in proportion to x^−(Shape+1) from Min to Max. All
// its moments are finite, so Shape may be 1 or less.
type BoundedPareto struct{ Shape, Min, Max float64 }

// Check reports bad parameters.
func (b BoundedPareto) Check() error {
	err := cmp.Or(within("shape", b.Shape, 1e-6, 1e6), fault.Positive("min", b.Min), fault.Positive("max", b.Max))
	if err == nil && !(b.Max > b.Min && b.Max <= 1e30*b.Min) {
		return fault.At("max", "must be above min (%v), and at most 1e30 times it; not %v", b.Min, b.Max)
	}
	return err
}

// integral returns that of y^(power−1) from 1 to Max/from. Expm1 keeps its digits where the power is near 0.
func (b BoundedPareto) integral(power, from float64) float64 {
	span := math.Log(b.Max / from)
	if power == 0 {
		return span
	}
	return math.Expm1(power*span) / power
}

// Sample implements [Distribution].
func (b BoundedPareto) Sample(s *Stream) float64 {
	var x [1]float64
	b.fill(x[:], s)
	return x[0]
}

// Survival implements [Distribution].
func (b BoundedPareto) Survival(x float64) float64 {
	x = min(max(x, b.Min), b.Max)
	return math.Pow(b.Min/x, b.Shape) * b.integral(-b.Shape, x) / b.integral(-b.Shape, b.Min)
}

// Moment implements [Distribution].
func (b BoundedPareto) Moment(k int) float64 {
	return math.Pow(b.Min, float64(k)) * b.integral(float64(k)-b.Shape, b.Min) / b.integral(-b.Shape, b.Min)
}
