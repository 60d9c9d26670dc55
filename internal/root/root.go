// Package root solves equations in one unknown.
package root

import "math"

// Between returns a zero of f from a to b, to a relative 1e-14. The signs of f at
// the two ends must differ. It is the Illinois form of false position, with a
// bisection now and then, which bounds the work on functions with flat stretches.
func Between(f func(float64) float64, a, b float64) float64 {
	fa, fb := f(a), f(b)
	if fa == 0 {
		return a
	}
	for i := 1; i < 600 && fb != 0 && math.Abs(b-a) > 1e-14*math.Abs(b); i++ {
		x := (a*fb - b*fa) / (fb - fa)
		if i%6 == 0 || !(x >= min(a, b) && x <= max(a, b)) {
			x = (a + b) / 2
		}
		fx := f(x)
		if (fx > 0) == (fb > 0) {
			fa /= 2
		} else {
			a, fa = b, fb
		}
		b, fb = x, fx
	}
	return b
}

// Quantile returns the time at which a falling survival function reaches level.
// The search starts from a positive guess.
func Quantile(survival func(float64) float64, level, guess float64) float64 {
	if survival(0) <= level {
		return 0
	}
	low, high := 0.0, guess
	for survival(high) > level && high < 1e300 {
		low, high = high, 2*high
	}
	return Between(func(t float64) float64 { return survival(t) - level }, low, high)
}
