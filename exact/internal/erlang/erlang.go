// Package erlang gives the response times of jobs that join exponential queues.
//
// A job behind x others takes x+1 services, so its time has a gamma law, and this
// package reads it off the incomplete gamma function. The simulator sums Poisson
// terms for the same figure. Keep the two apart, so that each can catch an error
// in the other.
package erlang

import (
	"cmp"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/lbsim/lbsim/internal/root"
)

// negligible is a chance too small to move a percentile that a float64 can name.
const negligible = 1e-30

// Queue is the jobs that joined servers of one rate.
type Queue struct {
	Rate   float64
	Joined []float64 // [x]: the weight of those that had x jobs ahead
	// Step, if set, is the rate at which a line in front of several slots moves. Then
	// Joined[x] is the weight of those that waited for Fewest + x of its steps.
	Step   float64
	Fewest int
	// Load, if set, makes it an M/M/1 queue, whose response has the Rate. That share
	// of the jobs wait, and for a time of the same law.
	Load float64
}

// slowerThan returns the weight of the jobs that take longer than t.
func (q Queue) slowerThan(t float64) float64 {
	if q.Step > 0 {
		return q.slowerAfterSteps(t)
	}
	unfinished := func(ahead int) float64 {
		return mathext.GammaIncRegComp(float64(q.Fewest+ahead+1), q.Rate*t)
	}
	// The chance rises with the jobs ahead. In a long queue it is 0 or 1 nearly
	// everywhere, and the gamma function is slow, so only the rise is worked out.
	first := sort.Search(len(q.Joined), func(ahead int) bool { return unfinished(ahead) > negligible })
	weight := 0.0
	for ahead := first; ahead < len(q.Joined); ahead++ {
		chance := unfinished(ahead)
		if chance == 1 {
			return weight + floats.Sum(q.Joined[ahead:])
		}
		weight += chance * q.Joined[ahead]
	}
	return weight
}

// waitsOver returns the weight of the jobs that wait longer than t.
func (q Queue) waitsOver(t float64) float64 {
	steps := Queue{Rate: cmp.Or(q.Step, q.Rate), Joined: q.Joined, Fewest: q.Fewest - 1}
	switch {
	case q.Load > 0:
		return q.Load * q.slowerThan(t)
	case q.Fewest == 0:
		steps.Joined, steps.Fewest = q.Joined[1:], 0
	}
	return steps.slowerThan(t)
}

// Mixture is the jobs of several queues. The weights need not sum to 1.
type Mixture []Queue

// Quantile returns the time that the share p of the jobs take at most.
func (m Mixture) Quantile(p float64) float64 {
	slowerThan := func(t float64) (weight float64) {
		for _, q := range m {
			weight += q.slowerThan(t)
		}
		return weight
	}
	all := slowerThan(0)
	oneService := 1 / m[0].Rate
	return root.Quantile(slowerThan, (1-p)*all, oneService)
}

// Survival returns the share of the jobs that take longer than t.
func (m Mixture) Survival(t float64) float64 { return m.share(Queue.slowerThan, t) }

// WaitSurvival returns the share of the jobs that wait longer than t.
func (m Mixture) WaitSurvival(t float64) float64 { return m.share(Queue.waitsOver, t) }

func (m Mixture) share(weight func(Queue, float64) float64, t float64) float64 {
	if t < 0 {
		return 1
	}
	var some, all float64
	for _, q := range m {
		some += weight(q, t)
		all += floats.Sum(q.Joined)
	}
	return min(1, some/all)
}
