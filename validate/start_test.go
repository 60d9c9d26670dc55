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

func tailAt(group string, level int, time float64) result.Key {
	return result.Key{Metric: result.Tail, Group: group, Level: level, Time: result.Some(time)}
}

// unevenStart has 3 and 7 servers with 0 and 3 jobs, and 2, 1 and 1 with 1, 2 and 8.
func unevenStart() sim.System {
	return sim.System{
		Clusters: []sim.Cluster{{Name: "a", Servers: 10}, {Name: "b", Servers: 4, Speed: 2}},
		Arrivals: sim.Arrivals{Load: 0.6}, Policy: policy.SQ{},
		Transient: &sim.Transient{Until: 1, At: []float64{0, 1}, Starts: []map[int]float64{{0: 1, 3: 2}, {1: 1, 2: 1, 8: 1}}},
	}
}

func TestEveryLoopAndTheTheoryStartFromWholeServers(t *testing.T) {
	slotted, shared := unevenStart(), unevenStart()
	slotted.Clusters[0].Slots, shared.Discipline = 2, sim.PS
	for _, c := range []struct {
		name   string
		sys    sim.System
		engine sim.Engine
	}{
		{"plain", unevenStart(), sim.Event}, {"general", shared, sim.Event}, {"direct", unevenStart(), sim.Direct},
		{"slots", slotted, sim.Direct}, {"occupancy", unevenStart(), sim.Occupancy},
	} {
		t.Run(c.name, func(t *testing.T) {
			measured := simtest.Run(t, c.sys, sim.Options{Replications: 3, Engine: c.engine})
			theory, err := validate.Predict(t.Context(), c.sys, validate.Options{LimitOnly: true})
			require.NoError(t, err)
			for key, want := range map[result.Key]float64{
				tailAt("a", 1, 0): 0.7, tailAt("a", 3, 0): 0.7, tailAt("b", 1, 0): 1, tailAt("b", 2, 0): 0.5, tailAt("b", 3, 0): 0.25, tailAt("b", 8, 0): 0.25,
			} {
				assert.InDelta(t, want, simtest.Row(t, measured, result.Simulation, key).Value, 1e-12, key.Label())
				assert.InDelta(t, want, simtest.Row(t, theory, result.Fluid, key).Value, 1e-12, key.Label())
			}
		})
	}
}

// Under random routing the limit is exact at any size.
func TestUnevenStartFollowsItsLimit(t *testing.T) {
	for name, c := range map[string]struct {
		size   dist.Distribution
		engine sim.Engine
	}{
		"ODE": {nil, sim.Occupancy}, "phases": {dist.Erlang{Phases: 2}, sim.Event}, "PDE": {dist.Lomax{Shape: 3}, sim.Direct},
	} {
		t.Run(name, func(t *testing.T) {
			sys := simtest.Farm(10, 0.6, policy.Random{})
			sys.Size, sys.Transient = c.size, &sim.Transient{Until: 1, Starts: []map[int]float64{{0: 1, 3: 2}}}
			measured := simtest.Run(t, sys, sim.Options{Replications: 1000, Engine: c.engine})
			theory, err := validate.Predict(t.Context(), sys, validate.Options{LimitOnly: true})
			require.NoError(t, err)
			for _, key := range []result.Key{tailAt(result.All, 1, 1), tailAt(result.All, 3, 1), {Metric: result.VirtualWait, Group: result.All, Time: result.Some(1)}} {
				simtest.Near(t, measured, key, simtest.Row(t, theory, result.Fluid, key).Value)
			}
		})
	}
}

func TestPDEAndODEAgreeFromAnUnevenStart(t *testing.T) {
	sys := simtest.Farm(100, 0.8, policy.SQ{})
	sys.Size, sys.Transient = dist.Erlang{Phases: 2}, &sim.Transient{Until: 2, Starts: []map[int]float64{{0: 1, 2: 1, 5: 2}}}
	farm, err := validate.FluidFarm(sys)
	require.NoError(t, err)
	farm.LimitOnly = true
	ode, err := farm.Evolve(t.Context(), 2, []float64{2})
	require.NoError(t, err)
	farm.PDE = true
	pde, err := farm.Evolve(t.Context(), 2, []float64{2})
	require.NoError(t, err)
	assert.InEpsilon(t, ode.Snapshots[0].Queue.Limit, pde.Snapshots[0].Queue.Limit, pde.Error+1e-8)
	assert.InEpsilon(t, ode.Snapshots[0].VirtualWait, pde.Snapshots[0].VirtualWait, pde.Error+1e-8)
}

// The one job goes to the first server, so its wait tells how often that is a long one.
func TestRoundRobinMeetsNoPatternInTheStart(t *testing.T) {
	sys := sim.System{
		Clusters: []sim.Cluster{{Servers: 4}}, Size: dist.Deterministic{Mean: 1}, Policy: policy.RoundRobin{},
		Arrivals:  sim.Arrivals{Trace: &sim.Trace{Times: []float64{0}}},
		Transient: &sim.Transient{Until: 1, Starts: []map[int]float64{{0: 3, 4: 1}}},
	}
	wait := result.Key{Metric: result.Wait, Group: result.All}
	simtest.Near(t, simtest.Run(t, sys, sim.Options{Replications: 3600}), wait, 1)
}

func TestBadStartsAreRefused(t *testing.T) {
	tooMany := map[int]float64{}
	for jobs := range 100_001 {
		tooMany[jobs] = 1
	}
	for want, start := range map[string]sim.Transient{
		"only one of Start and Starts":                          {Start: 1, Starts: []map[int]float64{{1: 1}}},
		"3 starts for 2 clusters":                               {Starts: []map[int]float64{{1: 1}, {1: 1}, {1: 1}}},
		"transient.start.1: 6 jobs do not fit in a buffer of 5": {Starts: []map[int]float64{{6: 1}, {6: 1}}},
		"finite sum above 0":                                    {Starts: []map[int]float64{{1: 0}}},
		"transient.start.2":                                     {Starts: []map[int]float64{{2: math.NaN()}}},
		"not -1":                                                {Starts: []map[int]float64{{-1: 1}}},
		"the limit is 100000 lengths":                           {Starts: []map[int]float64{tooMany}},
	} {
		sys := unevenStart()
		start.Until = 1
		sys.Clusters[1].Buffer, sys.Transient = 5, &start
		_, err := sys.Resolve()
		assert.ErrorContains(t, err, want)
	}
}

func TestStartIsWarnedOfAndBudgeted(t *testing.T) {
	sys := simtest.Farm(10, 0.5, policy.SQ{})
	sys.Transient = &sim.Transient{Until: 1, Starts: []map[int]float64{{0: 99, 1e8: 1}}}
	assert.Contains(t, simtest.Said(simtest.Run(t, sys, sim.Options{Replications: 2})), result.Unused)
	sys.Clusters[0].Servers = 100
	_, err := sim.Run(t.Context(), sys, sim.Options{Replications: 2})
	assert.ErrorIs(t, err, sim.ErrMemory)
}
