package sim_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

func TestAMeanIsInfiniteOnlyWhereJobsPileUp(t *testing.T) {
	for name, c := range map[string]struct {
		change   func(*sim.System)
		infinite bool
	}{
		"random":           {func(*sim.System) {}, true},
		"sq":               {func(s *sim.System) { s.Policy = policy.SQ{} }, true},
		"jsq, little room": {func(s *sim.System) { s.Policy, s.Arrivals.Load = policy.JSQ{}, 0.85 }, true},
		"jsq":              {func(s *sim.System) { s.Policy = policy.JSQ{} }, false},
		"slots":            {func(s *sim.System) { s.Clusters[0].Slots = 16 }, false},
		"buffer":           {func(s *sim.System) { s.Clusters[0].Buffer = 5 }, false},
		"ps":               {func(s *sim.System) { s.Discipline = sim.PS }, false},
	} {
		sys := simtest.Farm(10, 0.5, policy.Random{})
		sys.Size = dist.Pareto{Shape: 1.5}
		c.change(&sys)
		res := simtest.Run(t, sys, sim.Options{Replications: 2, Warmup: 100, Length: 2000, MaxEvents: 1e6})
		assert.Equal(t, c.infinite, res.Notices.Has(result.Infinite), name)
		if _, found := res.Rows.Find(result.Simulation, response); c.infinite {
			assert.False(t, found, name)
		}
	}
}

func TestARunThatMissedItsPrecisionSaysWhy(t *testing.T) {
	heavy := simtest.Farm(10, 0.8, policy.JSQ{})
	heavy.Discipline, heavy.Size = sim.SRPT, dist.BoundedPareto{Shape: 1.5, Min: 1, Max: 1e6}
	effort := simtest.Run(t, heavy, sim.Options{Precision: 0.02, MaxEvents: 3e6}).Effort[0]
	assert.Contains(t, []result.Stop{result.StopHeavyTail, result.StopMaxEvents}, effort.Stopped)

	effort = simtest.Run(t, simtest.Farm(50, 0.95, policy.Random{}), sim.Options{Warmup: 20, Length: 100}).Effort[0]
	assert.Equal(t, result.StopUnsettled, effort.Stopped)
}

func TestEveryShareThatWasNeverSeenHasAnUpperBound(t *testing.T) {
	sys := simtest.Farm(30, 0.5, policy.SQ{})
	sys.Clusters[0].Buffer, sys.Classes, sys.Measure.Over = 8, []policy.Class{{Name: "a"}, {Name: "b"}}, []float64{50}
	for _, replications := range []int{1, 10} {
		res := simtest.Run(t, sys, sim.Options{Replications: replications, Warmup: 50, Length: 200})
		for _, key := range []result.Key{metric(result.Loss, ""), metric(result.Loss, "a"), metric(result.Full, ""), {Metric: result.ResponseOver, Threshold: result.Some(50)}} {
			row := simtest.Row(t, res, result.Simulation, key)
			assert.Greater(t, row.High.Value, 3/float64(res.Effort[0].Arrived), key.Label())
			assert.Less(t, row.High.Value, 0.05, key.Label())
		}
	}
}

func TestAFarmThatNeverRecoversIsSaidTo(t *testing.T) {
	for _, window := range []float64{0, 20} {
		for retries, stuck := range map[int]bool{0: false, 3: true} {
			sys := simtest.Farm(20, 0.7, policy.SQ{})
			sys.Client, sys.Measure.Window = &sim.Client{Timeout: dist.Deterministic{Mean: 8}, Retries: retries}, window
			sys.Transient, sys.Incidents = &sim.Transient{Until: 200}, []sim.Incident{{From: 40, Until: 60, Speed: 0.2}}
			assert.Equal(t, stuck, simtest.Run(t, sys, sim.Options{Replications: 10}).Notices.Has(result.NotRecovered), "%d retries, window %v", retries, window)
		}
	}
}
