package fluid_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/fluid"
)

func TestRetriesAtSingleQueues(t *testing.T) {
	farm, client := fluid.Farm{Rate: 0.5, Routing: fluid.Routing{Draws: 1}}, fluid.Client{Timeout: 8, Retries: 3}
	// The response of M/M/1 is exponential, at the rate of the spare capacity.
	fails := func(rate float64) float64 { return math.Exp(-8 * (1 - rate)) }
	jobs := func(rate float64) float64 { return rate * (1 - fails(rate)) / (1 - math.Pow(fails(rate), 4)) }
	calm, err := farm.Retried(t.Context(), client)
	require.NoError(t, err)
	rate := 0.5 * calm.Attempts
	assert.InEpsilon(t, 0.5, jobs(rate), 1e-10)
	assert.InEpsilon(t, math.Pow(fails(rate), 4), calm.Loss, 1e-9)
	assert.InEpsilon(t, rate/(1-rate), calm.Plain.Queue.Limit, 1e-9)

	peak := 0.0
	for rate := 0.5; rate < 0.99; rate += 1e-5 {
		peak = max(peak, jobs(rate))
	}
	loads, err := farm.Metastable(t.Context(), client)
	require.NoError(t, err)
	assert.InEpsilon(t, 0.25, loads.Recovers, 1e-12)
	assert.InEpsilon(t, peak, loads.Tips, 1e-7)

	farm.Rate = peak - 1e-5
	_, err = farm.Retried(t.Context(), client)
	require.NoError(t, err)
	farm.Rate = peak + 1e-5
	_, err = farm.Retried(t.Context(), client)
	require.ErrorIs(t, err, fluid.ErrNoFixedPoint)

	// The curve turns only if retries × timeout is above 2.
	loads, err = farm.Metastable(t.Context(), fluid.Client{Timeout: 1.9, Retries: 1})
	require.NoError(t, err)
	assert.Equal(t, fluid.Range{Recovers: 0.5, Tips: 0.5}, loads)
}

func TestRefusalsAreRetried(t *testing.T) {
	// A server with one place refuses Λ/(1+Λ), so Λ = 2/3 × (1 + 1/2) is 1.
	farm := fluid.Farm{Clusters: []fluid.Cluster{{Buffer: 1}}, Rate: 2.0 / 3, Routing: fluid.Routing{Draws: 1}}
	calm, err := farm.Retried(t.Context(), fluid.Client{Retries: 1, Backoff: 6})
	require.NoError(t, err)
	assert.InEpsilon(t, 1.5, calm.Attempts, 1e-10)
	assert.InEpsilon(t, 0.25, calm.Loss, 1e-10)
	assert.InEpsilon(t, 1+3.0/3, calm.Response, 1e-10)
}

func TestShootingAgreesWithTheODE(t *testing.T) {
	for _, c := range []fluid.Cluster{{Buffer: 1}, {Buffer: 6}, {Buffer: 60}, {Buffer: 12, Slots: 4}, {Slots: 30}} {
		for _, load := range []float64{0.01, 0.8, 1.5} {
			if c.Buffer == 0 && load > 1 {
				continue
			}
			farm := fluid.Farm{Clusters: []fluid.Cluster{c}, Rate: load * float64(max(c.Slots, 1)), Routing: fluid.Routing{Draws: 3}, LimitOnly: true}
			want, err := farm.Steady(t.Context())
			require.NoError(t, err)
			got, err := farm.Retried(t.Context(), fluid.Client{})
			require.NoError(t, err)
			assert.InEpsilon(t, want.Queue.Limit, got.Plain.Queue.Limit, 1e-8)
			assert.InDelta(t, want.Loss.Limit, got.Loss, 1e-9)
		}
	}
}

func TestWithABufferTheStormIsAnEquilibrium(t *testing.T) {
	farm, client := fluid.Farm{Clusters: []fluid.Cluster{{Buffer: 40}}, Rate: 1, Routing: fluid.Routing{Draws: 2}}, fluid.Client{Timeout: 8, Retries: 3}
	loads, err := farm.Metastable(t.Context(), client)
	require.NoError(t, err)
	assert.InEpsilon(t, 0.25, loads.Recovers, 2e-3)
	attempts := func(load float64) float64 {
		farm.Rate = load
		steady, err := farm.Retried(t.Context(), client)
		require.NoError(t, err)
		return steady.Attempts
	}
	assert.Less(t, attempts(loads.Tips-1e-4), 1.1)
	assert.InEpsilon(t, 4, attempts(loads.Tips+1e-4), 1e-6)
}
