// Package tie says when two costs count as equal, for simulation and theory alike.
package tie

import "math"

// Equal reports whether a and b are within a relative 1e-12 of each other, so
// that rounding does not separate 3/0.3 from 1/0.1.
func Equal(a, b float64) bool {
	return a == b || math.Abs(a-b) <= 1e-12*min(math.Abs(a), math.Abs(b))
}
