package erlang

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

// A geometric number of exponential services is exponential: this is M/M/1.
func TestGeometricQueueGivesAnExponentialResponse(t *testing.T) {
	const rate = 3.0
	for _, load := range []float64{0.1, 0.9, 0.995} {
		q := Queue{Rate: rate}
		for weight := 7.0; weight > 1e-18; weight *= load {
			q.Joined = append(q.Joined, weight)
		}
		for _, p := range []float64{0.01, 0.5, 0.9999} {
			assert.InEpsilon(t, -math.Log1p(-p)/(rate*(1-load)), Mixture{q}.Quantile(p), 1e-9)
		}
	}
}

func TestQueuesAreMixedByWeight(t *testing.T) {
	m := Mixture{{Rate: 1, Joined: []float64{1}}, {Rate: 2, Joined: []float64{0, 3}}}
	slowerThanOne := (math.Exp(-1) + 3*(1+2)*math.Exp(-2)) / 4
	assert.InDelta(t, 1, m.Quantile(1-slowerThanOne), 1e-12)
	assert.Zero(t, m.Quantile(0))
}
