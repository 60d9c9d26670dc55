package validate_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

func TestAFarLimitIsInconclusiveAndNoFarRowPasses(t *testing.T) {
	draws, lone, bursts := simtest.Farm(20, 0.99, policy.SQ{D: 100}), simtest.Farm(1, 0.3, policy.Random{}), simtest.Farm(10, 0.5, policy.SQ{})
	draws.Transient = &sim.Transient{Until: 3, At: []float64{1.5, 3}}
	lone.Arrivals.Gaps, lone.Clusters[0].Buffer = dist.Lomax{Shape: 2.5}, 3
	bursts.Arrivals.Gaps = dist.HyperExponential{Means: []float64{1, 1000}, Weights: []float64{999, 1}}
	bursts.Transient = &sim.Transient{Until: 10}
	for i, sys := range []sim.System{draws, lone, bursts} {
		res := run(t, sys, validate.Options{})
		assert.Equal(t, result.Inconclusive, res.Verdict, "system %d: %v", i, res.Reasons)
		for _, c := range res.Checks {
			if c.Verdict == result.Pass {
				assert.Less(t, math.Abs(math.Log2(c.Simulated/c.Predicted)), 1.0, "system %d: %s", i, c.Label())
			}
		}
	}
}

func TestAWrongLimitFailsOnASmallFarmToo(t *testing.T) {
	sys := simtest.Farm(20, 0.7, policy.SQ{})
	sys.Arrivals.Gaps = dist.Deterministic{}
	other := sys
	other.Policy = policy.SQ{D: 3}
	sys.Policy = policy.Random{}
	assert.Equal(t, result.Fail, run(t, sys, validate.Options{Against: &other}).Verdict)
}

func TestFiguresThatMayBeFarOffAreMarkedOrLeftOut(t *testing.T) {
	buffered := func(servers int, load float64, draws int) sim.System {
		sys := simtest.Farm(servers, load, policy.SQ{D: draws})
		sys.Clusters[0].Buffer = 5
		return sys
	}
	heavy := simtest.Farm(1000, 0.5, policy.SQ{})
	heavy.Size = dist.Pareto{Shape: 1.9}
	for i, c := range []struct {
		sys            sim.System
		metric         result.Metric
		limitOnly, far bool
	}{
		{buffered(100, 0.5, 2), result.Loss, false, true}, {buffered(100, 0.5, 2), result.Loss, true, true},
		{buffered(100, 1.2, 2), result.Loss, false, false}, {buffered(100, 0.1, 1), result.Loss, false, false},
		{simtest.Farm(10, 0.99, policy.SQ{}), result.Queue, false, true}, {simtest.Farm(1000, 0.99, policy.SQ{}), result.Queue, false, false},
		{simtest.Farm(50, 0.95, policy.JSQ{}), result.Response, false, true}, {simtest.Farm(5000, 0.5, policy.JSQ{}), result.Response, false, false},
		{heavy, result.Response, false, true},
	} {
		res, err := validate.Predict(t.Context(), c.sys, validate.Options{LimitOnly: c.limitOnly})
		require.NoError(t, err)
		key := result.Key{Metric: c.metric}
		limit, found := res.Rows.Find(result.Fluid, key)
		assert.Equal(t, c.far, limit.Far || !found, "system %d", i)
		if _, refined := res.Rows.Find(result.Refined, key); c.far {
			assert.False(t, refined, "system %d", i)
		}
	}
}

func TestWhatStopsEveryTheoryIsSaidOnce(t *testing.T) {
	_, err := validate.Predict(t.Context(), simtest.Farm(10, 0.5, policy.PeakEWMA{}), validate.Options{})
	assert.EqualError(t, err, "no theory for this system: none covers policy peak-ewma")
}
