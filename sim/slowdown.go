package sim

import (
	"math"
	"slices"

	"github.com/lbsim/lbsim/dist"
)

// smallSizes warns where jobs near size 0 make the mean slowdown or its variance
// infinite, and reports whether they do. That needs a wait which does not shrink with the size.
func (r *run) smallSizes() bool {
	m := r.m
	if m.TraceSized() {
		if slices.Contains(m.Arrivals.Trace.Sizes, 0) {
			r.warn("the slowdown of a job of size 0 is infinite, so those jobs are left out of it")
		}
		return false
	}
	if !m.Blocks() && m.Delay == nil && !m.Holds {
		return false
	}
	// If the chance of a size below x goes as x^power, then 1/size has the moments below that power.
	switch power := powerAtZero(m.Law); {
	case power <= 1.02:
		r.warn("the true mean slowdown is infinite, since jobs of sizes near 0 may have to wait: the figure grows with the run and gets no interval; " +
			"use sizes with a least value")
	case power <= 2.02:
		r.warn("the variance of the slowdown is infinite, since jobs of sizes near 0 may have to wait, so it gets no interval")
	default:
		return false
	}
	return true
}

// powerAtZero reads that power from the smallest sizes whose chance rounding leaves readable.
func powerAtZero(law dist.Distribution) float64 {
	below := func(x float64) float64 { return 1 - law.Survival(x) }
	x := law.Moment(1)
	for range 12 {
		if below(x/10) < 1e-11 {
			if below(x) > 1e-8 { // the sizes have a least value, or fall faster than any power that matters
				return math.Inf(1)
			}
			break
		}
		x /= 10
	}
	return math.Log10(below(10*x) / below(x))
}
