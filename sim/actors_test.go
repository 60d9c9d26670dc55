package sim_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/examples/stealing"
	"github.com/lbsim/lbsim/internal/property"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// acting sends every job to the first server.
type acting func(policy.Control)

func (a acting) New(policy.Farm) (policy.Picker, error)          { return a, nil }
func (acting) Pick(policy.View) int                              { return 0 }
func (a acting) StartActing(c policy.Control, _ []policy.Picker) { a(c) }

func TestMisuseOfAControlNamesTheCall(t *testing.T) {
	for want, misuse := range map[string]acting{
		"Control.After was given a wait of NaN": func(c policy.Control) { c.After(math.NaN(), func() {}) },
		"Control.Send was given no function":    func(c policy.Control) { c.Send(nil) },
		"Control.Len was given server 2":        func(c policy.Control) { c.Len(2) },
		"Control.Move was called from":          func(c policy.Control) { c.Move(0, 1) },
		"lets no time pass": func(c policy.Control) {
			var again func()
			again = func() { c.After(0, again) }
			again()
		},
	} {
		sys := simtest.Farm(2, 0.2, misuse)
		sys.Transient = &sim.Transient{Until: 10}
		_, err := sim.Run(t.Context(), sys, sim.Options{Replications: 1})
		assert.ErrorContains(t, err, want)
	}
}

func TestAMovedJobTakesOneDelay(t *testing.T) {
	sys := sim.System{
		Clusters: []sim.Cluster{{Servers: 2}}, Arrivals: sim.Arrivals{Trace: &sim.Trace{Times: []float64{0, 0.5}, Sizes: []float64{10, 2}}},
		Delay: dist.Deterministic{Mean: 1},
		Policy: acting(func(c policy.Control) {
			var tick func()
			tick = func() { // for ever, which must not keep the trace from ending
				c.Send(func() { c.Move(0, 1) })
				c.After(3, tick)
			}
			c.After(3, tick)
		}),
	}
	var jobs []sim.Job
	require.NoError(t, sim.EachJob(t.Context(), sys, sim.Options{}, func(j sim.Job) { jobs = append(jobs, j) }))
	assert.Equal(t, []sim.Job{{Arrival: 0.5, Start: 5, End: 8, Size: 2, Server: 1}, {Start: 1, End: 12, Size: 10}}, jobs)
}

func TestActorsGoWithEverything(t *testing.T) {
	trace := keyedTrace(200, 5)
	property.Check(t, 100, func(rt *rapid.T) {
		sys := drawBalanced(rt, trace)
		sys.Policy = rapid.SampledFrom([]policy.Policy{stealing.Policy{Tries: 2}, policy.Prequal{}}).Draw(rt, "actor")
		jobs := 0
		require.NoError(rt, sim.EachJob(t.Context(), sys, sim.Options{}, func(j sim.Job) {
			jobs++
			assert.NotEqual(rt, 6, j.Server, "it has no weight")
		}))
		assert.Equal(rt, 200, jobs)
	})
}

// The value is from an independent simulator, and is good to 0.01.
func TestIdleListsAreLus(t *testing.T) {
	sys := simtest.Farm(100, 0.9, policy.JIQ{})
	sys.View.Dispatchers = 10
	res := simtest.Run(t, sys, sim.Options{Replications: 20, Warmup: 200, Length: 300})
	row := simtest.Row(t, res, result.Simulation, result.Key{Metric: result.Response})
	assert.InDelta(t, 1.89, row.Value, simtest.Noise(res, row)+0.01)
	assert.Less(t, simulated(t, res, result.Messages, ""), 1.0)
}

func TestMessagesOfTheBuiltInPolicies(t *testing.T) {
	opts := sim.Options{Replications: 10, Warmup: 50, Length: 500}
	for want, p := range map[float64]policy.Policy{0: policy.RoundRobin{}, 4: policy.SQ{}, 20: policy.JSQ{}} {
		assert.InDelta(t, want, simulated(t, simtest.Run(t, simtest.Farm(10, 0.5, p), opts), result.Messages, ""), 1e-9)
	}
	simtest.Near(t, simtest.Run(t, simtest.Farm(10, 0.5, policy.Prequal{}), opts), result.Key{Metric: result.Messages}, 6)
	// One server empties once for each job that finds it idle.
	simtest.Near(t, simtest.Run(t, simtest.Farm(1, 0.3, policy.JIQ{}), opts), result.Key{Metric: result.Messages}, 0.7)
}

func TestDynamicOrdersAreTheBuiltInOnes(t *testing.T) {
	sys := sim.System{Clusters: []sim.Cluster{{Servers: 1, Speed: 2}}, Arrivals: sim.Arrivals{Trace: keyedTrace(500, 1.5)}, Policy: policy.Random{}}
	response := func(d sim.Discipline, o *policy.Order) float64 {
		sys.Discipline, sys.Order = d, o
		return simulated(t, simtest.Run(t, sys, sim.Options{Replications: 1}), result.Response, "")
	}
	left, done := func(j policy.Job) float64 { return j.Size - j.Done }, func(j policy.Job) float64 { return j.Done }
	assert.InEpsilon(t, response(sim.SRPT, nil), response("", &policy.Order{Rank: left, Preemptive: true, Dynamic: true}), 1e-9)
	assert.InEpsilon(t, response(sim.LAS, nil), response("", &policy.Order{Rank: done, Preemptive: true, Dynamic: true, Quantum: 1e-3}), 0.01)
}

// Of the sizes 1, 3 and 9, a job of age 2 has 1 or 7 left, at odds of 3 to 1.
func TestAJobWithAnAgeHasTheRestOfALargerSize(t *testing.T) {
	sys := simtest.Farm(1000, 1e-9, policy.Random{})
	sys.Size = dist.Discrete{Values: []float64{1, 3, 9}, Weights: []float64{4, 3, 1}}
	sys.Transient = &sim.Transient{Until: 8, At: []float64{0.9, 1.1, 7.1}, Start: 1, Age: dist.Deterministic{Mean: 2}}
	res := simtest.Run(t, sys, sim.Options{Replications: 10})
	for at, want := range map[float64]float64{0.9: 1, 1.1: 0.25, 7.1: 0} {
		simtest.Near(t, res, result.Key{Metric: result.Queue, Time: result.Some(at)}, want)
	}
}
