package sim_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/exact"
	"github.com/lbsim/lbsim/internal/property"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/system"
)

var onePickers = []policy.Policy{
	policy.Random{}, policy.Random{Weighted: true}, policy.RoundRobin{}, policy.RoundRobin{Weighted: true}, policy.SQ{}, policy.SQ{D: 3, Distinct: true},
	policy.JSQ{}, policy.JIQ{}, policy.PeakEWMA{}, policy.Hash{Balance: 1.5}, policy.Central{}, policy.CBS{}, &wrappedPolicy{policy.JSQ{}},
}

// keyedTrace has about some jobs in a unit of time. The loop checks its books at the end of a trace.
func keyedTrace(jobs int, rate float64) *sim.Trace {
	trace, random, now := new(sim.Trace), rand.New(rand.NewPCG(1, 2)), 0.0
	for range jobs {
		now += random.ExpFloat64() / rate
		trace.Times, trace.Sizes = append(trace.Times, now), append(trace.Sizes, random.ExpFloat64())
		trace.Keys = append(trace.Keys, random.Int32N(20))
	}
	return trace
}

func seeing(see func(sim.Job)) func(int) func(sim.Job) {
	return func(int) func(sim.Job) { return see }
}

func maybe(t *rapid.T, name string) bool { return rapid.Bool().Draw(t, name) }

// drawBalanced draws a farm whose last server has no weight, and whose first is drained from 10 to 20.
func drawBalanced(t *rapid.T, trace *sim.Trace) sim.System {
	sys := sim.System{
		Clusters:  []sim.Cluster{{Servers: 6, Slots: rapid.IntRange(1, 2).Draw(t, "slots"), Buffer: 4}, {Servers: 1, Weight: policy.NoWeight}},
		Arrivals:  sim.Arrivals{Trace: trace},
		Policy:    rapid.SampledFrom(onePickers).Draw(t, "policy"),
		View:      sim.View{Dispatchers: rapid.IntRange(0, 3).Draw(t, "dispatchers")},
		Incidents: []sim.Incident{{From: 10, Until: 20, Servers: []int{0}, Drain: true}, {From: 15, Until: 30, Servers: []int{1, 2}, Down: true}},
	}
	if maybe(t, "client") {
		sys.Client = &sim.Client{Timeout: dist.Deterministic{Mean: 3}, Cancel: maybe(t, "cancel"), Retries: 2, Elsewhere: maybe(t, "elsewhere")}
	}
	if maybe(t, "eject") {
		sys.Eject = &sim.Eject{Failures: 2, Time: 2, Longest: 6}
	}
	if maybe(t, "subset") {
		sys.View.Subset = 3
	}
	if maybe(t, "shed") {
		sys.MaxWait, sys.Discipline = 1, sim.LIFO
	}
	if maybe(t, "cache") {
		sys.Cache = &sim.Cache{Keys: 3, Hit: 0.5}
	}
	if maybe(t, "delay") {
		sys.Delay = dist.Exponential{Mean: 0.1}
	}
	return sys
}

func TestEveryJobEndsOnceAtAServerThatMayBePicked(t *testing.T) {
	trace := keyedTrace(200, 5)
	property.Check(t, 300, func(rt *rapid.T) {
		sys, served := drawBalanced(rt, trace), map[float64]int{}
		_, lined := sys.Policy.(policy.Central)
		res, err := sim.Run(t.Context(), sys, sim.Options{Replications: 1, Observe: seeing(func(j sim.Job) {
			served[j.Arrival]++
			assert.NotEqual(rt, 6, j.Server, "it has no weight")
			if j.Arrival > 10 && j.End < 20 || sys.Client == nil && !lined && j.Arrival > 10 && j.Arrival < 20 {
				assert.NotEqual(rt, 0, j.Server, "it is drained")
			}
		})})
		require.NoError(rt, err)
		effort := res.Effort[0]
		assert.Equal(rt, []int64{200, 200}, []int64{effort.Arrived, effort.Finished + effort.Lost})
		assert.Len(rt, served, int(effort.Finished))
	})
}

func TestAKeyThatCannotActChangesNoFigure(t *testing.T) {
	trace := keyedTrace(200, 4)
	for _, p := range onePickers {
		plain := sim.System{Clusters: []sim.Cluster{{Servers: 6}}, Arrivals: sim.Arrivals{Trace: trace}, Policy: p}
		inert := plain
		inert.Eject, inert.View.Subset, inert.Cache, inert.MaxWait = &sim.Eject{Failures: 1, Time: 5}, 6, &sim.Cache{Keys: 2, Hit: 1}, 1e6
		inert.Client = &sim.Client{Retries: 2, Elsewhere: true}
		opts := sim.Options{Replications: 40, Engine: sim.Event}
		res := simtest.Run(t, plain, opts)
		want, got := simtest.Row(t, res, result.Simulation, result.Key{Metric: result.Response}), simtest.Row(t, simtest.Run(t, inert, opts), result.Simulation, result.Key{Metric: result.Response})
		assert.InDelta(t, want.Value, got.Value, 1e-9, "%T", p)
	}
}

func TestNGINXLosesNothingToADeadServer(t *testing.T) {
	nginx, sys := system.NGINX(), simtest.Farm(10, 0.5, policy.JSQ{})
	sys.Client, sys.Eject, sys.Transient = nginx.Client, nginx.Eject, &sim.Transient{Until: 95}
	sys.Incidents = []sim.Incident{{Until: 100, Servers: []int{0}, Down: true}}
	res := simtest.Run(t, sys, sim.Options{Replications: 20})
	assert.Zero(t, res.Effort[0].Lost)
	// It is tried about once in each ejection of 10.
	retries := (simtest.Row(t, res, result.Simulation, result.Key{Metric: result.Attempts}).Value - 1) * float64(res.Effort[0].Arrived) / 20
	assert.InDelta(t, 9, retries, 1)
}

func TestSheddingFollowsBarrer(t *testing.T) {
	for _, load := range []float64{0.8, 1, 1.5} {
		sys := simtest.Farm(4, load, policy.Random{})
		sys.MaxWait = 2
		want, err := exact.Impatient{Rate: load, Service: 1, MaxWait: 2}.Solve()
		require.NoError(t, err)
		if load == 1 {
			assert.InDelta(t, 0.25, want.Loss, 1e-12, "1 / (2 + max_wait)")
		}
		res := simtest.Run(t, sys, sim.Options{Replications: 20, Warmup: 50, Length: 1000})
		simtest.Near(t, res, result.Key{Metric: result.Loss}, want.Loss)
		simtest.Near(t, res, result.Key{Metric: result.Wait}, want.Wait)
		simtest.Near(t, res, result.Key{Metric: result.Queue}, want.Jobs)
	}
}

func TestACacheHasItsShareOfEqualKeys(t *testing.T) {
	sys := simtest.Farm(3, 0.9, policy.Random{})
	sys.Arrivals.Keys.Count, sys.Cache = 200, &sim.Cache{Keys: 80, Hit: 0.25}
	res := simtest.Run(t, sys, sim.Options{Replications: 20, Warmup: 500, Length: 1000})
	simtest.Near(t, res, result.Key{Metric: result.Hits}, 0.4)
	simtest.Near(t, res, result.Key{Metric: result.Utilization}, 0.9*(0.6+0.4*0.25))
}

func TestASubsetKeepsADispatcherToItsServers(t *testing.T) {
	for _, p := range onePickers {
		var used []int
		sys := sim.System{Clusters: []sim.Cluster{{Servers: 20}}, Arrivals: sim.Arrivals{Trace: keyedTrace(300, 3)}, Policy: p, View: sim.View{Subset: 4}}
		simtest.Run(t, sys, sim.Options{Replications: 1, Observe: seeing(func(j sim.Job) { used = append(used, j.Server) })})
		assert.Len(t, slices.Compact(slices.Sorted(slices.Values(used))), 4, "%T", p)
	}
}
