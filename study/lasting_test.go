package study_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study"
)

func stormy(buffer int, budget float64) study.Sweep {
	sys := simtest.Farm(20, 0.5, policy.SQ{})
	sys.Clusters[0].Buffer = buffer
	sys.Client = &sim.Client{Timeout: dist.Deterministic{Mean: 12}, Retries: 3, Budget: budget}
	return study.FromCases(study.Case{System: sys, Options: sim.Options{Replications: 5, Warmup: 50, Length: 200}})
}

func TestRunsGiveTheMetastableRange(t *testing.T) {
	storms := func(sweep study.Sweep) []result.Code {
		res, err := study.Run(t.Context(), sweep, study.Options{})
		require.NoError(t, err)
		return slices.DeleteFunc(simtest.Said(res), func(c result.Code) bool { return c != result.Metastable && c != result.MayBeMetastable })
	}
	assert.Equal(t, []result.Code{result.Metastable}, storms(stormy(0, 0)))
	assert.Empty(t, storms(stormy(3, 0)), "no queue gets as long as the timeout")
	assert.Equal(t, []result.Code{result.MayBeMetastable}, storms(stormy(0, 2)), "there is no theory")
}

// A storm brings the work of 10 servers for each attempt of a job.
func TestAPlanIsForAFarmThatRecovers(t *testing.T) {
	goal := study.Goal{Targets: []string{"response<=1.5", "loss<=0.05"}}
	for budget, servers := range map[float64]int{0: 41, 2: 31} {
		res, err := study.Plan(t.Context(), stormy(0, budget), goal, study.Options{})
		require.NoError(t, err)
		assert.Equal(t, servers, res.Servers)
		assert.Contains(t, simtest.Said(res), result.CalmAnswer)
	}
	res, err := study.Plan(t.Context(), stormy(3, 0), goal, study.Options{})
	require.NoError(t, err)
	assert.Less(t, res.Servers, 25, "no queue gets as long as the timeout")

	goal.Find = study.Rate
	res, err = study.Plan(t.Context(), stormy(0, 0), goal, study.Options{})
	require.NoError(t, err)
	assert.InDelta(t, 4.98, res.Rate, 0.02)
	assert.Contains(t, simtest.Said(res), result.CalmAnswer)
}

// 200 jobs of size 1 come in a time of 50, and all are done within the target at any load.
func TestAPlanDoesNotRelyOnATraceEnding(t *testing.T) {
	trace := &sim.Trace{Sizes: slices.Repeat([]float64{1}, 200)}
	for i := range 200 {
		trace.Times = append(trace.Times, float64(i)/4)
	}
	for _, buffer := range []int{0, 1000} {
		sweep := study.FromCases(study.Case{
			System:  sim.System{Clusters: []sim.Cluster{{Servers: 8, Buffer: buffer}}, Arrivals: sim.Arrivals{Trace: trace}, Policy: policy.RoundRobin{}},
			Options: sim.Options{Replications: 1},
		})
		goal := study.Goal{Targets: []string{"response<=500"}}
		if buffer > 0 {
			goal.Targets = append(goal.Targets, "loss<=0.001")
		}
		res, err := study.Plan(t.Context(), sweep, goal, study.Options{})
		require.NoError(t, err)
		assert.InDelta(t, 4.5, res.Servers, 0.5)

		goal.Find = study.Rate
		res, err = study.Plan(t.Context(), sweep, goal, study.Options{})
		require.NoError(t, err)
		assert.InDelta(t, 1.995, res.Speedup, 0.01)
	}
}

func TestAPlanForHeavyKeysAsksForABalance(t *testing.T) {
	sys := sim.System{Clusters: []sim.Cluster{{Servers: 10}}, Arrivals: sim.Arrivals{Rate: 4, Keys: sim.Keys{Count: 50, Zipf: 0.8}}, Policy: policy.Hash{}}
	_, err := study.Plan(t.Context(), study.FromCases(study.Case{System: sys}), study.Goal{Targets: []string{"response<=3"}}, study.Options{})
	assert.ErrorContains(t, err, "balance")
}
