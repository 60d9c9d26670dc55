package sim_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

func simulated(t *testing.T, res *result.Result, metric result.Metric, group string) float64 {
	t.Helper()
	return simtest.Row(t, res, result.Simulation, result.Key{Metric: metric, Group: group}).Value
}

func TestAScalerWithNoRoomIsTheFixedFarm(t *testing.T) {
	trace, opts := keyedTrace(300, 4), sim.Options{Replications: 5, Engine: sim.Event}
	for _, p := range onePickers {
		sys := sim.System{Clusters: []sim.Cluster{{Servers: 6}}, Arrivals: sim.Arrivals{Trace: trace}, Policy: p}
		fixed := simtest.Run(t, sys, opts)
		sys.Autoscale = &sim.Autoscale{Scaler: policy.HPA{Target: 0.3}, Min: 6, Max: 6, Every: 2}
		scaled := simtest.Run(t, sys, opts)
		for _, metric := range []result.Metric{result.Response, result.ResponseP99, result.Queue, result.Utilization} {
			assert.InEpsilon(t, simulated(t, fixed, metric, ""), simulated(t, scaled, metric, ""), 1e-9, "%T %s", p, metric)
		}
		assert.InEpsilon(t, 6, simulated(t, scaled, result.Servers, ""), 1e-9)
	}
}

// Jobs of size 1 come by the clock, 10 in a unit of time, so they use 10 slots. In the second
// step those are a third of the slots, on average, so it asks for 4 × (1/3) / 0.21.
func TestScalingByHand(t *testing.T) {
	sys := sim.System{
		Clusters: []sim.Cluster{{Servers: 2, Slots: 10}}, Policy: policy.RoundRobin{}, Size: dist.Deterministic{Mean: 1},
		Arrivals:  sim.Arrivals{Load: 0.5, Gaps: dist.Deterministic{Mean: 1}},
		Autoscale: &sim.Autoscale{Scaler: policy.HPA{Target: 0.21}, Max: 20, Every: 10, Startup: 5},
		Transient: &sim.Transient{Until: 100, At: []float64{9, 11, 21}},
	}
	res := simtest.Run(t, sys, sim.Options{Replications: 1})
	for at, want := range map[float64]float64{9: 2, 11: 4, 21: 7} {
		assert.Equal(t, want, simtest.Row(t, res, result.Simulation, result.Key{Metric: result.Servers, Time: result.Some(at)}).Value)
	}
	assert.InEpsilon(t, (2*10+4*10+7*80)/100.0, simulated(t, res, result.Servers, ""), 1e-9)
	assert.InEpsilon(t, 1000.0/(2*15+4*10+7*75)/10, simulated(t, res, result.Utilization, ""), 0.01, "of the servers that have started")
}

func TestOnlyTheMostServersDecideAnOverload(t *testing.T) {
	sys := simtest.Farm(2, 3, policy.JSQ{})
	sys.Autoscale = &sim.Autoscale{Scaler: policy.HPA{Target: 0.7}, Max: 7}
	require.NoError(t, sys.CheckStable())
	sys.Autoscale.Max = 6
	require.ErrorIs(t, sys.CheckStable(), sim.ErrNoSteadyState)
}

func TestAScalerThatSwingsIsSaidTo(t *testing.T) {
	sys, opts := simtest.Farm(10, 0.8, policy.JSQ{}), sim.Options{Replications: 5, Warmup: 3000, Length: 3000}
	sys.Autoscale = &sim.Autoscale{Scaler: policy.HPA{Target: 0.7}, Max: 60}
	assert.NotContains(t, simtest.Said(simtest.Run(t, sys, opts)), result.Swings)
	sys.Autoscale.Scaler, sys.Autoscale.Startup = policy.HPA{Target: 1.5, ByQueue: true, Hold: policy.NoHold}, 60
	assert.Contains(t, simtest.Said(simtest.Run(t, sys, opts)), result.Swings)
}
