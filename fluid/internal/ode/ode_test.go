package ode

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCircleInsideAndAtTheEndsOfSteps(t *testing.T) {
	s := New(Problem{F: func(_ float64, y, out []float64) { out[0], out[1] = y[1], -y[0] }, Abs: []float64{1e-10, 1e-10}}, 0, []float64{0, 1})
	y, integral := make([]float64, 1), 0.0
	for s.Now < 10 {
		require.NoError(t, s.Step(10))
		s.Quadrature(y, func(at, weight float64) {
			assert.InDelta(t, math.Sin(at), y[0], 1e-8)
			integral += weight * y[0]
		})
	}
	assert.InDelta(t, 1-math.Cos(10), integral, 1e-8)
	assert.Less(t, s.Steps, 400)
}

func TestShortBurstIsNotSkipped(t *testing.T) {
	s := New(Problem{
		F: func(at float64, _, out []float64) {
			if out[0] = 0; at >= 500 && at < 500.001 {
				out[0] = 1000
			}
		},
		NextBreak: func(at float64) float64 {
			for _, next := range []float64{500, 500.001} {
				if at < next {
					return next
				}
			}
			return math.Inf(1)
		},
		Abs: []float64{1e-12},
	}, 0, []float64{0})
	for s.Now < 1000 {
		require.NoError(t, s.Step(1000))
	}
	assert.InDelta(t, 1, s.Y[0], 1e-9)
}

func TestNaNIsAnError(t *testing.T) {
	s := New(Problem{F: func(_ float64, _, out []float64) { out[0] = math.NaN() }, Abs: []float64{1e-9}}, 0, []float64{0})
	assert.ErrorContains(t, s.Step(1), "not finite")
}
