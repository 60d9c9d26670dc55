package dist

import (
	"cmp"
	"errors"
	"math"
	"sort"
	"strconv"

	"github.com/lbsim/lbsim/internal/fault"
)

// Profile is a factor on the arrival rate that changes over time.
type Profile interface {
	// Factor returns the factor at time t. It is finite and not negative.
	Factor(t float64) float64
	// NextBreak returns a time after t, or +Inf. Simulator and solvers never step
	// across it, so a profile names every jump, and enough other times that no
	// burst can hide between two.
	NextBreak(t float64) float64
}

// CheckProfile reports a profile that cannot be used. If p has a method
// Check() error, that is asked first.
func CheckProfile(p Profile) error {
	if c, ok := p.(interface{ Check() error }); ok {
		if err := c.Check(); err != nil {
			return err
		}
	}
	if !(p.NextBreak(0) > 0) {
		return errors.New("its first break is not after time 0")
	}
	return fault.NotNegative("factor", p.Factor(0))
}

// Steps is a profile that is constant between jumps.
type Steps struct {
	// Steps are in order of time. Before the first, the factor is 1.
	Steps []Step
	// Period repeats the steps. Zero means that the last one lasts for ever.
	Period float64
}

// Step sets the factor from a time on.
type Step struct{ Time, Factor float64 }

// Check reports bad parameters.
func (p Steps) Check() error {
	if len(p.Steps) == 0 {
		return fault.At("steps", "needs at least one step")
	}
	for i, s := range p.Steps {
		key := "steps." + strconv.Itoa(i)
		if err := cmp.Or(fault.NotNegative(key, s.Time), fault.NotNegative(key, s.Factor)); err != nil {
			return err
		}
		if i > 0 && s.Time <= p.Steps[i-1].Time {
			return fault.At(key, "times must increase, but %v follows %v", s.Time, p.Steps[i-1].Time)
		}
		if p.Period > 0 && s.Time >= p.Period {
			return fault.At(key, "time %v is not inside the period of %v", s.Time, p.Period)
		}
	}
	return fault.NotNegative("period", p.Period)
}

// piece returns the factor at t and when it ends. Both come from the same
// rounded sums, so the factor at a break is always that of the new step.
func (p Steps) piece(t float64) (factor, end float64) {
	base, end := 0.0, math.Inf(1)
	if p.Period > 0 {
		cycle := math.Floor(t / p.Period)
		if cycle*p.Period > t {
			cycle--
		} else if (cycle+1)*p.Period <= t {
			cycle++
		}
		base, end = float64(cycle*p.Period), (cycle+1)*p.Period
	}
	next := sort.Search(len(p.Steps), func(i int) bool { return base+p.Steps[i].Time > t })
	if next < len(p.Steps) {
		end = min(end, base+p.Steps[next].Time)
	}
	if next == 0 {
		return 1, end
	}
	return p.Steps[next-1].Factor, end
}

// Factor implements [Profile].
func (p Steps) Factor(t float64) float64 { factor, _ := p.piece(t); return factor }

// NextBreak implements [Profile].
func (p Steps) NextBreak(t float64) float64 { _, end := p.piece(t); return end }

// Sine is the profile 1 + Amplitude·sin(2πt/Period).
type Sine struct{ Amplitude, Period float64 }

// Check reports bad parameters.
func (p Sine) Check() error {
	if !(math.Abs(p.Amplitude) <= 1) {
		return fault.At("amplitude", "must be from -1 to 1, so that the rate is never negative, not %v", p.Amplitude)
	}
	return fault.Positive("period", p.Period)
}

// Factor implements [Profile].
func (p Sine) Factor(t float64) float64 { return 1 + p.Amplitude*math.Sin(2*math.Pi*t/p.Period) }

// NextBreak implements [Profile].
func (p Sine) NextBreak(t float64) float64 { return nextMultiple(t, p.Period/4) }

// Curve is a profile given by any function of time. Jumps are found by themselves.
type Curve struct {
	Func func(t float64) float64
	// Width is the length of the shortest burst or dip. It must be given, since
	// no sampling of Func can rule out a narrower one.
	Width float64
}

// Check reports bad parameters.
func (p Curve) Check() error {
	if p.Func == nil {
		return fault.At("func", "is nil")
	}
	return fault.Positive("width", p.Width)
}

// Factor implements [Profile].
func (p Curve) Factor(t float64) float64 { return p.Func(t) }

// NextBreak implements [Profile].
func (p Curve) NextBreak(t float64) float64 { return nextMultiple(t, p.Width) }

func nextMultiple(t, step float64) float64 {
	n := math.Floor(t / step)
	if n*step > t {
		return n * step
	}
	if (n+1)*step > t {
		return (n + 1) * step
	}
	return (n + 2) * step
}
