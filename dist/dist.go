// Package dist has random streams, distributions of job sizes and gaps, and
// profiles of the arrival rate.
//
// A distribution is a plain value that is safe to share; the [Stream] holds all
// the state. To add your own, implement [Distribution].
package dist

import (
	"errors"
	"math"

	"github.com/lbsim/lbsim/internal/fault"
)

// Distribution is the law of a quantity that is never negative.
type Distribution interface {
	// Sample returns one draw.
	Sample(s *Stream) float64
	// Survival returns the chance that a draw is above x.
	Survival(x float64) float64
	// Moment returns the mean of a draw to the power k, for k from 1 to 4, or
	// +Inf where that is infinite.
	Moment(k int) float64
}

// Check reports a distribution that cannot be used: one with bad parameters, or
// whose mean is not finite and positive. If d has a method Check() error, that
// is asked first.
func Check(d Distribution) error {
	if d == nil {
		return errors.New("the distribution is nil")
	}
	if c, ok := d.(interface{ Check() error }); ok {
		if err := c.Check(); err != nil {
			return err
		}
	}
	return fault.Positive("mean", d.Moment(1))
}

// IsExponential reports whether d has the exponential law. It goes by the moments
// and the survival function, so it holds for a value that wraps or points to an
// [Exponential], and for a [Gamma] of shape 1.
func IsExponential(d Distribution) bool {
	plain := Exponential{Mean: d.Moment(1)}
	same := func(x, want float64) bool { return math.Abs(x-want) <= 1e-12*want }
	for k := 2; k <= 4; k++ {
		if !same(d.Moment(k), plain.Moment(k)) {
			return false
		}
	}
	for _, means := range []float64{0.01, 0.5, 2, 10} {
		if x := means * plain.Mean; !same(d.Survival(x), plain.Survival(x)) {
			return false
		}
	}
	return true
}

// orOne gives a zero mean its default.
func orOne(mean float64) float64 {
	if mean == 0 {
		return 1
	}
	return mean
}

// Exponential is the memoryless distribution.
type Exponential struct {
	Mean float64 // zero means 1
}

// Sample implements [Distribution].
func (e Exponential) Sample(s *Stream) float64 { return s.ExpFloat64() * orOne(e.Mean) }

// Survival implements [Distribution].
func (e Exponential) Survival(x float64) float64 { return math.Exp(-max(x, 0) / orOne(e.Mean)) }

// Moment implements [Distribution].
func (e Exponential) Moment(k int) float64 {
	return math.Gamma(float64(k+1)) * math.Pow(orOne(e.Mean), float64(k))
}
