package scenario

import (
	"github.com/lbsim/lbsim/internal/units"
	"github.com/lbsim/lbsim/scenario/internal/tree"
)

// timeThat reads a number, or a time with a unit, which it gives in seconds. The scenario keeps the unit.
func (v value) timeThat(what string, holds func(float64) bool) float64 {
	if !v.want(what, tree.Plain, tree.Text) {
		return 0
	}
	if _, plain := v.node.Number(); plain {
		return v.numberThat(what, holds)
	}
	seconds, ok := units.Seconds(v.node.Value)
	if !ok {
		what += ", or a time with a unit (ns, us, ms, s, m or h)"
	}
	if !ok || !holds(seconds) {
		v.mistyped(what)
		return 0
	}
	v.inSeconds = true
	return seconds
}

// duration reads a time above 0.
func (v value) duration() float64 { return v.timeThat("a number above 0", isPositive) }

// time reads a time that may be 0.
func (v value) time() float64 { return v.timeThat("a number, 0 or more", isNotNegative) }
