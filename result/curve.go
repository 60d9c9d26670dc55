package result

import "math"

// TailCurve is the tail of a law of times. Entry i is the time that a share of 10^(-i/6)
// of the jobs exceed: entry 0 is the shortest time, and entry 12 the 99th percentile.
type TailCurve []float64

// Share returns the share of jobs that are slower than entry i.
func (TailCurve) Share(i int) float64 { return math.Pow(10, -float64(i)/6) }
