package sim_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

func TestControlsCutTheNoise(t *testing.T) {
	// Thirty M/M/1 queues at load 0.5. With 150 replications some batches have two.
	sys, key := simtest.Farm(30, 0.5, policy.Random{}), result.Key{Metric: result.Queue}
	for _, engine := range []sim.Engine{sim.Direct, sim.Occupancy} {
		opts := sim.Options{Replications: 150, Warmup: 60, Length: 300, Engine: engine}
		controlled := simtest.Run(t, sys, opts)
		opts.NoControls = true
		plain := simtest.Run(t, sys, opts)
		assert.Len(t, controlled.Effort[0].Controls, 3)
		assert.Empty(t, plain.Effort[0].Controls)
		simtest.Near(t, controlled, key, 1)
		queue := simtest.Row(t, controlled, result.Simulation, key)
		assert.Less(t, queue.StdErr.Value, 0.8*simtest.Row(t, plain, result.Simulation, key).StdErr.Value)

		sum, before := 0.0, 1.0
		for _, tail := range controlled.Rows.Where(func(row result.Row) bool { return row.Metric == result.Tail }) {
			assert.LessOrEqual(t, tail.Value, before)
			sum, before = sum+tail.Value, tail.Value
		}
		assert.InDelta(t, queue.Value, sum, 1e-9)
	}
}

func TestInputsHaveTheirKnownMeans(t *testing.T) {
	for name, change := range map[string]func(*sim.System){
		"gaps":    func(s *sim.System) { s.Arrivals.Gaps = dist.Erlang{Phases: 3} },
		"batches": func(s *sim.System) { s.Arrivals.Batch = map[int]float64{1: 3, 4: 1} },
		"pieces":  func(s *sim.System) { s.Policy = policy.MDS{L: 3, K: 2} },
		"slots":   func(s *sim.System) { s.Clusters[0].Slots = 2 },
		"classes": func(s *sim.System) {
			s.Classes = []policy.Class{{Share: 1, Size: dist.Uniform{Max: 3}}, {Share: 2}}
		},
	} {
		for _, engine := range []sim.Engine{sim.Event, sim.Occupancy} {
			sys := simtest.Farm(500, 0.7, policy.SQ{})
			sys.Transient = &sim.Transient{Until: 8}
			change(&sys)
			if engine == sim.Occupancy && sys.Classes != nil {
				continue
			}
			effort := simtest.Run(t, sys, sim.Options{Replications: 30, Engine: engine}).Effort[0]
			require.GreaterOrEqual(t, len(effort.Controls), 2, name)
			for _, in := range effort.Inputs {
				assert.Less(t, math.Abs(in.Excess), stats.T(simtest.Alpha, 30)*in.StdErr, "%s of %s on %s", in.Name, name, engine)
			}
		}
	}
}

// stretched draws more than its moments say.
type stretched struct {
	dist.Uniform
	factor float64
}

func (s stretched) Sample(r *dist.Stream) float64 { return s.factor * s.Uniform.Sample(r) }

func TestControlsNeedSoundInputs(t *testing.T) {
	run := func(size dist.Distribution, replications int) *result.Result {
		sys := simtest.Farm(500, 0.7, policy.SQ{})
		sys.Size, sys.Transient = size, &sim.Transient{Until: 8}
		return simtest.Run(t, sys, sim.Options{Replications: replications})
	}
	even := dist.Uniform{Max: 2}
	assert.Equal(t, []string{"arrivals", "work", "squares"}, run(even, 20).Effort[0].Controls)
	assert.Empty(t, run(even, 19).Effort[0].Controls)
	assert.Empty(t, run(dist.Pareto{Shape: 3}, 20).Effort[0].Controls)
	assert.Equal(t, []string{"arrivals"}, run(dist.Deterministic{}, 20).Effort[0].Controls)
	assert.Equal(t, []string{"arrivals"}, run(stretched{even, 1}, 20).Effort[0].Controls)

	off := run(stretched{even, 1.05}, 20)
	assert.Empty(t, off.Effort[0].Controls)
	assert.Contains(t, simtest.Said(off), result.InputOff)
}

func TestAFineRunCountsOnItsControls(t *testing.T) {
	sys := simtest.Farm(100, 0.9, policy.SQ{})
	res := simtest.Run(t, sys, sim.Options{Precision: 0.001})
	response, effort := simtest.Row(t, res, result.Simulation, result.Key{Metric: result.Response}), res.Effort[0]
	assert.LessOrEqual(t, response.High.Value, 1.001*response.Value)
	assert.Equal(t, result.StopPrecision, effort.Stopped)
	if response.High.Value > 1.0006*response.Value {
		assert.GreaterOrEqual(t, effort.Replications, 40)
	}

	// The same replications without controls are far from that precision, so a plain run would be far longer.
	plain := simtest.Run(t, sys, sim.Options{Replications: effort.Replications, Warmup: effort.Warmup.Value, Length: effort.Length, NoControls: true})
	without := simtest.Row(t, plain, result.Simulation, result.Key{Metric: result.Response})
	assert.Greater(t, without.High.Value, 1.002*without.Value)
}
