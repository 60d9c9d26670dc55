// Package profile integrates a rate profile.
//
// It halves a period until Romberg's rule settles on each piece. The simulator fits
// parabolas to the profile instead. Keep the two apart, so that each can catch an
// error in the other.
package profile

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/integrate"

	"github.com/lbsim/lbsim/dist"
)

const (
	// tolerance bounds how far the rules on five and on nine points may differ, as a
	// share of the factor. The second is used, and is far closer than that.
	tolerance = 1e-7
	// smallFactor is the factor below which the tolerance stops shrinking.
	smallFactor = 1e-3
	// shortest is the share of the elapsed time at which halving stops, as it must at a jump.
	shortest = 1e-13
)

// Integral returns the integral of the profile's factor from one time to a later one.
func Integral(p dist.Profile, from, to float64) (float64, error) {
	sum := 0.0
	for from < to {
		end := min(p.NextBreak(from), to)
		if !(end > from) {
			return 0, fmt.Errorf("its next break after time %v is not later", from)
		}
		area, err := betweenBreaks(p, from, end, shortest*to)
		if err != nil {
			return 0, err
		}
		sum += area
		from = end
	}
	return sum, nil
}

// betweenBreaks integrates over a period with no announced break. The rule samples
// both ends, since Gauss's would miss an unannounced jump close to one.
func betweenBreaks(p dist.Profile, from, to, leastWidth float64) (float64, error) {
	width := to - from
	last := math.Nextafter(to, from) // the factor at a break belongs to the next period
	var fine [9]float64
	for i := range fine {
		t := min(from+width*float64(i)/8, last)
		fine[i] = p.Factor(t)
		if !(fine[i] >= 0) || math.IsInf(fine[i], 0) {
			return 0, fmt.Errorf("its factor at time %v is %v", t, fine[i])
		}
	}
	coarse := [...]float64{fine[0], fine[2], fine[4], fine[6], fine[8]}
	mean := integrate.Romberg(fine[:], 1.0/8)
	doubt := math.Abs(mean - integrate.Romberg(coarse[:], 1.0/4))
	if doubt <= tolerance*max(mean, smallFactor) || width <= leastWidth {
		return mean * width, nil
	}
	middle := from + width/2
	left, err := betweenBreaks(p, from, middle, leastWidth)
	if err != nil {
		return 0, err
	}
	right, err := betweenBreaks(p, middle, to, leastWidth)
	return left + right, err
}
