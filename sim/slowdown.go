package sim

import (
	"math"
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
)

// withoutWildSlowdown sees to a mean slowdown that jobs near size 0 make infinite, or
// give an infinite variance. That needs a wait which does not shrink with the size.
func (r *run) withoutWildSlowdown(rows result.Rows) result.Rows {
	const cause = "since jobs of sizes near 0 may have to wait"
	m := r.m
	switch {
	case !m.Measure.Slowdown:
	case m.TraceSized():
		if slices.Contains(m.Arrivals.Trace.Sizes, 0) {
			r.tell(result.LeftOut.Warning("the slowdown of a job of size 0 is infinite, so those jobs are left out of it"))
		}
	case !m.Blocks() && m.Delay == nil && !m.Holds:
	// If the chance of a size below x goes as x^power, then 1/size has the moments below that power.
	case powerAtZero(m.Law) <= 1.02:
		return r.leaveOut(rows, r.slowdownBelow(1.02), result.Infinite.Note("the mean slowdown is infinite, "+cause+"; use sizes with a least value"))
	case powerAtZero(m.Law) <= 2.02:
		withhold(rows, r.slowdownBelow(2.02))
		r.tell(result.NoInterval.Warning("the variance of the slowdown is infinite, " + cause + ", so it gets no interval"))
	}
	return rows
}

// slowdownBelow returns a test for the slowdowns of jobs whose sizes have at most some power at 0.
func (r *run) slowdownBelow(power float64) func(result.Row) bool {
	return func(row result.Row) bool {
		class := slices.IndexFunc(r.m.AllClasses(), func(c policy.Class) bool { return c.Name == row.Group })
		return row.Metric == result.Slowdown && (class < 0 || powerAtZero(r.m.ClassLaw(class)) <= power)
	}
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
