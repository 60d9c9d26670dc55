package sim_test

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
)

// Its noise is tiny and it fills slowly, so a short warm-up would look precise.
func TestLargeFarmNearFullLoadWarmsUpEnough(t *testing.T) {
	res := simtest.Run(t, simtest.Farm(3000, 0.95, policy.SQ{}), sim.Options{})
	simtest.Near(t, res, tail(1), 0.95)
	assert.Greater(t, res.Effort[0].Warmup.Value, 100.0)
}

func TestOverloadThatTheoryDecides(t *testing.T) {
	sys := sim.System{
		Clusters: []sim.Cluster{{Name: "fast", Servers: 100, Speed: 9.1}, {Name: "slow", Servers: 900, Speed: 0.1}}, Arrivals: sim.Arrivals{Load: 0.5},
	}
	for _, sys.Policy = range []policy.Policy{policy.Random{}, policy.RoundRobin{}, policy.SQ{}, policy.MDS{L: 4, K: 2}, policy.RRK{L: 2, K: 1}} {
		require.ErrorIs(t, sys.CheckStable(), sim.ErrNoSteadyState)
		require.ErrorContains(t, sys.CheckStable(), "(slow)")
	}
	for _, sys.Policy = range []policy.Policy{policy.Random{Weighted: true}, policy.JSQ{}, policy.SQ{D: 20}} {
		require.NoError(t, sys.CheckStable())
	}
	sys.Policy, sys.Transient = policy.Random{}, &sim.Transient{Until: 5}
	assert.Greater(t, value(t, simtest.Run(t, sys, sim.Options{Replications: 2}), at(queue, 5)), 1.0, "a transient question is still answered")
}

func TestLoadDecidesNothingForCopies(t *testing.T) {
	sys := simtest.Farm(20, 0.7, policy.RRK{L: 3, K: 1})
	sys.Size = dist.Deterministic{}
	for _, opts := range []sim.Options{{}, {Replications: 5, Warmup: 20, Length: 100}} {
		_, err := sim.Run(t.Context(), sys, opts)
		require.ErrorIs(t, err, sim.ErrNoSteadyState)
		require.ErrorContains(t, err, "jobs per unit time")
	}
	sys = simtest.Farm(20, 1.2, policy.RRK{L: 2, K: 1})
	sys.Size = dist.HyperExponential{Means: []float64{5, 0.2}, Weights: []float64{1, 5}}
	assert.False(t, simtest.Run(t, sys, sim.Options{Precision: 0.05}).Effort[0].Unsettled)
}

func TestHeavyTailDoesNotStopEarlyOrGetAMean(t *testing.T) {
	sys := simtest.Farm(50, 0.5, policy.SQ{})
	sys.Size = dist.Pareto{Shape: 1.8}
	res := simtest.Run(t, sys, sim.Options{Precision: 0.5, MaxEvents: 3e7})
	assert.GreaterOrEqual(t, res.Effort[0].Arrived, int64(1e6))
	infinite, _ := res.Notices.Find(result.Infinite)
	assert.Contains(t, infinite.Figures, result.Key{Metric: result.Wait, Group: result.All})
	assert.Empty(t, res.Rows.Where(func(r result.Row) bool { return r.Metric == result.Wait || r.Metric == result.Queue }))
	simtest.Row(t, res, result.Simulation, result.Key{Metric: result.ResponseP50})
}

func TestRareLossIsWaitedFor(t *testing.T) {
	sys := simtest.Farm(10, 0.5, policy.Random{})
	sys.Clusters[0].Buffer = 13
	res := simtest.Run(t, sys, sim.Options{})
	assert.GreaterOrEqual(t, res.Effort[0].Lost, int64(400))
	simtest.Near(t, res, loss, 1/(math.Exp2(14)-1))
}

func TestBudgetsSayWhatRanOut(t *testing.T) {
	res := simtest.Run(t, simtest.Farm(10, 0.5, policy.SQ{}), sim.Options{Precision: 1e-5, MaxEvents: 5e6})
	assert.Equal(t, result.StopMaxEvents, res.Effort[0].Stopped)
	assert.LessOrEqual(t, res.Effort[0].Events, int64(5e6))

	sys := simtest.Farm(1e5, 0.5, policy.SQ{})
	sys.View.Dispatchers = 1e5
	_, err := sim.Run(t.Context(), sys, sim.Options{})
	require.ErrorContains(t, err, "dispatchers × servers")

	sys = simtest.Farm(10, 100, policy.RoundRobin{})
	sys.Transient = &sim.Transient{Until: 1e5}
	_, err = sim.Run(t.Context(), sys, sim.Options{Replications: 2, Memory: 1e7})
	require.ErrorContains(t, err, "the backlog outgrew the memory budget")
}

// This policy balances well in the pilot run only, so the warm-up that is chosen is far too short.
func TestWarmupIsDoubledWhileTheBacklogRises(t *testing.T) {
	pilots := dist.NewStream(0, -1, dist.Routing).Uint64()
	sys := simtest.Farm(1000, 0.9, maker(func(farm policy.Farm) policy.Picker {
		draws := 1
		if farm.Rand.Uint64() == pilots {
			draws = 10
		}
		picker, _ := policy.SQ{D: draws}.New(farm)
		return struct{ policy.Picker }{picker}
	}))
	rounds := 0
	res := simtest.Run(t, sys, sim.Options{Replications: 5, Each: func(replication int, _ result.Rows) {
		if replication == 0 {
			rounds++
		}
	}})
	assert.Greater(t, rounds, 1)
	assert.Greater(t, res.Effort[0].Warmup.Value, 100.0)
	assert.False(t, res.Effort[0].Unsettled)
}

// On these seeds the backlog of 100 slow queues swings high early, and then looks calm for a while.
func TestOneSlowSwingIsNotTakenForTheSteadyState(t *testing.T) {
	const load = 0.8827
	relaxation := 1 / ((1 - math.Sqrt(load)) * (1 - math.Sqrt(load))) // of M/M/1
	for _, seed := range []uint64{17, 27, 74, 106, 132, 199} {
		res := simtest.Run(t, simtest.Farm(100, load, policy.Random{}), sim.Options{Seed: seed, Replications: 2, Length: 10})
		assert.Greater(t, res.Effort[0].Warmup.Value, 2*relaxation, "seed %d", seed)
	}
}
