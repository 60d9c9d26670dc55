// Package erlang gives the response time of jobs that join exponential queues:
// behind x others it is the sum of x+1 services.
package erlang

import (
	"math"

	"github.com/lbsim/lbsim/internal/root"
)

// Mixture is a weighted set of jobs. The weights need not sum to 1.
type Mixture []Queue

// Queue is the jobs that joined servers of one rate.
type Queue struct {
	Rate   float64
	Joined []float64 // the weight of those that found each length, from 0
}

// Sums returns the total weight, and the weighted sums of the response and the wait.
func (m Mixture) Sums() (weight, response, wait float64) {
	for _, q := range m {
		for x, w := range q.Joined {
			weight += w
			response += w * float64(x+1) / q.Rate
			wait += w * float64(x) / q.Rate
		}
	}
	return weight, response, wait
}

// Above returns the weight of the jobs that take longer than t.
func (m Mixture) Above(t float64) (weight float64) {
	for _, q := range m {
		Unfinished(q.Rate*t, len(q.Joined), func(x int, chance float64) { weight += q.Joined[x] * chance })
	}
	return weight
}

// Quantile returns the time that the share p of the jobs take at most.
func (m Mixture) Quantile(p float64) float64 {
	weight, response, _ := m.Sums()
	return root.Quantile(m.Above, (1-p)*weight, response/weight)
}

// Unfinished calls visit for each x below n with the chance that at most x
// services have ended in a time in which mean of them are expected.
func Unfinished(mean float64, n int, visit func(x int, chance float64)) {
	// The terms well below the mean are skipped: they vanish, and e^-mean may underflow.
	first := int(min(float64(n), max(0, mean-12*math.Sqrt(mean)-30)))
	term, sum := math.Exp(-mean), 0.0
	if first > 0 {
		logFactorial, _ := math.Lgamma(float64(first + 1))
		term = math.Exp(float64(first)*math.Log(mean) - mean - logFactorial)
	}
	for x := range n {
		if x >= first && (term > 1e-30 || float64(x) < mean) {
			sum += term
			term *= mean / float64(x+1)
		}
		visit(x, min(sum, 1))
	}
}

// WithSlots returns the queue of one slot whose responses are those of this one with
// several. While all are in use a job moves up at their total rate, and its own service
// is a geometric number of such steps.
func (q Queue) WithSlots(slots int) Queue {
	if slots == 1 || len(q.Joined) == 0 {
		return q
	}
	const tail = 36 // mean services, after which under 10⁻¹⁵ are left
	steps := make([]float64, len(q.Joined)+tail*slots)
	for x, w := range q.Joined {
		steps[max(0, x-slots+1)] += w
	}
	ends, inService := 1/float64(slots), 0.0
	for n, starting := range steps {
		inService += starting
		steps[n] = inService * ends
		inService -= steps[n]
	}
	return Queue{Rate: q.Rate * float64(slots), Joined: steps}
}
