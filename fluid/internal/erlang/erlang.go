// Package erlang gives the chance that some exponential services are not over yet.
//
// It weighs each number of ended services against the likeliest number, and divides
// by the total (Fox and Glynn, "Computing Poisson Probabilities"), so it needs no
// exponential and no factorial. The simulator and package exact each go another
// way. Keep the three apart, so that each can catch an error in the others.
package erlang

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Unfinished sets chances[n] to the chance that n services in a row, each of the
// given rate, take longer than t. So chances[0] is 0.
func Unfinished(chances []float64, rate, t float64) {
	clear(chances)
	expected := rate * t
	if !(expected > 0) {
		floats.AddConst(1, chances[1:])
		return
	}
	if math.Sqrt(expected) > math.Sqrt(float64(len(chances)))+30 {
		return // every chance is too small for a float64
	}
	total := 0.0
	record := func(ended int, weight float64) {
		total += weight
		if ended+1 < len(chances) {
			chances[ended+1] = weight
		}
	}
	// Few ended services make the far tail of a response, so their weights are kept
	// however small. Those of many are only ever added to a sum near 1.
	likeliest := int(expected)
	for ended, weight := likeliest, 1.0; ended >= 0 && weight > 1e-290; ended-- {
		record(ended, weight)
		weight *= float64(ended) / expected
	}
	for ended, weight := likeliest+1, 1.0; weight > 1e-20; ended++ {
		weight *= expected / float64(ended)
		record(ended, weight)
	}
	fewer := 0.0
	for n, weight := range chances {
		fewer += weight
		chances[n] = min(1, fewer/total)
	}
}
