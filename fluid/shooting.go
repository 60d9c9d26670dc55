package fluid

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// quickSteady is Steady for a resolved farm of single whole jobs with no throughput.
// Near a load of 1 the ODE takes very long to settle, and a search needs many loads.
func (f Farm) quickSteady(ctx context.Context) (*Steady, error) {
	if len(f.Clusters) > 1 || f.Routing.Draws < 2 || f.Clusters[0].Buffer == 0 && !f.slotted() {
		return f.Steady(ctx)
	}
	if err := cmp.Or(f.checkLoad(), checkDepth(max(f.Clusters[0].Buffer, f.Clusters[0].Slots), 1)); err != nil {
		return nil, err
	}
	sys, points, err := f.fromTails([][]float64{f.shoot()}, 1)
	if err != nil {
		return nil, err
	}
	return f.steadyAt(sys, points)
}

// shoot returns the tails of equal servers. The flow up from each length
// equals the flow back, so the share of idle servers gives all others. That share is
// found by bisection, in logarithms since it can be too small for a float64.
func (f Farm) shoot() []float64 {
	c, arrivals := f.Clusters[0], f.Rate/f.serviceRate(0)
	var mass []float64
	fits := func(logMass float64) bool {
		mass = mass[:0]
		tail := 1.0
		for n := 0; c.Buffer == 0 || n <= c.Buffer; n++ {
			mass = append(mass, math.Exp(logMass))
			next := tail - mass[n]
			if next < 0 {
				return false
			}
			growth := arrivals * powerSlope(tail, next, f.Routing.Draws) / float64(min(n+1, c.slots()))
			if growth < 1 && n > 2 && mass[n-2] < negligible/1000 {
				break
			}
			logMass, tail = logMass+math.Log(growth), next
		}
		return true
	}
	low, high := -1.0, 0.0
	for !fits(low) {
		low, high = 2*low, low
	}
	for range 60 {
		middle := (low + high) / 2
		if fits(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	fits(low)
	tails := reversed(floats.CumSum(make([]float64, len(mass)), reversed(mass)))
	floats.Scale(1/tails[0], tails)
	return tails[1:]
}
