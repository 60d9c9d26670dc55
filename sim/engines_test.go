package sim_test

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/property"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// someFarm draws a small farm whose clusters have one of some buffers.
func someFarm(t *rapid.T, buffers []int, extra ...policy.Policy) sim.System {
	sys := sim.System{Arrivals: sim.Arrivals{Load: rapid.Float64Range(0.5, 1.3).Draw(t, "load")}}
	for range rapid.SampledFrom([]int{1, 1, 2}).Draw(t, "clusters") {
		sys.Clusters = append(sys.Clusters, sim.Cluster{
			Servers: rapid.IntRange(3, 4).Draw(t, "servers"), Speed: rapid.Float64Range(0.5, 2).Draw(t, "speed"), Buffer: rapid.SampledFrom(buffers).Draw(t, "buffer"),
			Slots: rapid.SampledFrom([]int{1, 1, 2, 3}).Draw(t, "slots"), Weight: rapid.SampledFrom([]float64{0, 1, 3}).Draw(t, "weight"),
		})
		if c := &sys.Clusters[len(sys.Clusters)-1]; c.Buffer > 0 {
			c.Slots = min(c.Slots, c.Buffer)
		}
	}
	d := rapid.IntRange(1, 3).Draw(t, "d")
	sys.Policy = rapid.SampledFrom(append(extra,
		policy.SQ{D: d}, policy.SQ{D: d, Distinct: true}, policy.MDS{L: 3, K: d}, policy.Random{Weighted: true},
		policy.CBS{Samples: []int{d}, Costs: []policy.Cost{policy.Stairs(2)}}, policy.CBS{Costs: []policy.Cost{policy.Delay}},
	)).Draw(t, "policy")
	_, coded := sys.Policy.(policy.MDS)
	for i := 0; coded && i < len(sys.Clusters); i++ {
		sys.Clusters[i].Slots = 1 // as the fast engines need for pieces
	}
	if !coded && rapid.IntRange(0, 2).Draw(t, "batches") == 2 {
		sys.Arrivals.Batch = map[int]float64{1: 2, 3: 1}
	}
	return sys
}

func TestDirectAndEventGiveEveryJobTheSameTimes(t *testing.T) {
	property.Check(t, 120, func(rt *rapid.T) {
		sys := someFarm(rt, []int{0, 0, 2, 4, 5, 9}, policy.RoundRobin{}, policy.SQ{Weighted: true}, policy.SQ{Weighted: true, Distinct: true})
		sys.Size = rapid.SampledFrom([]dist.Distribution{nil, dist.Deterministic{}, dist.Lomax{Shape: 1.5}}).Draw(rt, "size")
		sys.Arrivals.Gaps = rapid.SampledFrom([]dist.Distribution{nil, dist.Deterministic{}}).Draw(rt, "gaps")
		opts := sim.Options{Seed: rapid.Uint64().Draw(rt, "seed"), Replications: 1}
		if sys.Clusters[0].Buffer > 0 && sys.Clusters[len(sys.Clusters)-1].Buffer > 0 && rapid.Bool().Draw(rt, "steady") {
			opts.Warmup, opts.Length = 30, 100
		} else {
			sys.Transient = &sim.Transient{Until: 150, At: []float64{0, 7, 8, 100}, Start: rapid.IntRange(0, 2).Draw(rt, "start")}
			if sys.Transient.Start == 1 {
				sys.Transient.Start, sys.Transient.Starts = 0, []map[int]float64{{0: 1, 1: 2, 2: 1}}
			}
			sys.Arrivals.Profile = rapid.SampledFrom([]dist.Profile{nil, dist.Sine{Amplitude: 1, Period: 40}}).Draw(rt, "profile")
		}
		// Without an observer both engines take other paths, so all four must agree.
		var jobs [2][]sim.Job
		var results []*result.Result
		for i, engine := range []sim.Engine{sim.Event, sim.Direct} {
			opts.Engine, opts.Observe = engine, nil
			results = append(results, simtest.Run(t, sys, opts))
			opts.Observe = func(int) func(sim.Job) {
				return func(j sim.Job) {
					jobs[i] = append(jobs[i], sim.Job{Arrival: j.Arrival, Start: j.Start, End: j.End, Size: j.Size})
				}
			}
			results = append(results, simtest.Run(t, sys, opts))
			slices.SortFunc(jobs[i], func(a, b sim.Job) int { return cmp.Or(cmp.Compare(a.Arrival, b.Arrival), cmp.Compare(a.End, b.End)) })
		}
		require.NotEmpty(rt, jobs[0])
		slotted := slices.Contains(sys.Features(), "slots")
		if slotted { // the event engine adds the same times up in another order
			require.Len(rt, jobs[1], len(jobs[0]))
			for i, a := range jobs[0] {
				b := jobs[1][i]
				require.Less(rt, math.Abs(a.Arrival-b.Arrival)+math.Abs(a.Start-b.Start)+math.Abs(a.End-b.End), 1e-11*a.End)
			}
		} else {
			require.Equal(rt, jobs[0], jobs[1])
		}
		for _, res := range results[1:] {
			require.Len(rt, res.Rows, len(results[0].Rows))
			for i, want := range results[0].Rows {
				require.Equal(rt, want.Key, res.Rows[i].Key)
				slack := 1e-9 * max(1, want.Value)
				if _, percentile := want.Metric.Quantile(); percentile && slotted {
					slack = want.Value / 128 // a constant size can lie on the edge of a bin
				}
				require.InDelta(rt, want.Value, res.Rows[i].Value, slack, want.Label())
			}
		}
	})
}

func TestEveryEngineAgreesWithTheExactChain(t *testing.T) {
	property.Check(t, 20, func(rt *rapid.T) {
		sys := someFarm(rt, []int{1, 3, 8}, policy.JSQ{})
		if len(sys.Clusters) > 1 {
			sys.Clusters[1].Buffer = min(sys.Clusters[1].Buffer, 2)
			sys.Clusters[1].Slots = min(sys.Clusters[1].Slots, 2)
		}
		_, all := sys.Policy.(policy.JSQ)
		_, coded := sys.Policy.(policy.MDS)
		curved := !coded && rapid.IntRange(0, 2).Draw(rt, "throughput") == 0
		if curved {
			drag := rapid.SampledFrom([]float64{0.05, 0.5}).Draw(rt, "drag") // the second makes it fall
			sys.Clusters[0].Throughput = policy.ThroughputFunc(func(n int) float64 { return float64(n) / (1 + drag*float64(n*n)) })
		}
		for _, engine := range []sim.Engine{sim.Event, sim.Direct, sim.Occupancy} {
			if (all || curved) && engine == sim.Direct {
				continue
			}
			opts := sim.Options{Engine: engine, Replications: 40, Warmup: 300, Length: 1000}
			res, err := validate.Run(t.Context(), sys, validate.Options{Sim: opts, Alpha: simtest.Alpha, Tolerance: 0.3})
			require.NoError(rt, err)
			require.NotEqual(rt, result.Fail, res.Verdict, "%s: %v", engine, res.Reasons)
			require.True(rt, slices.ContainsFunc(res.Checks, func(c result.Check) bool { return c.Against == result.Exact && c.Noise.Value < 0.1*c.Predicted }))
		}
	})
}

// Under random routing with a buffer of 1, each server is a chain of two states.
func TestOccupancyIsExactAtAnyNumberOfServers(t *testing.T) {
	for _, servers := range []int{1, 1e12} {
		sys := simtest.Farm(servers, 1, policy.Random{})
		sys.Clusters[0].Buffer, sys.Arrivals = 1, sim.Arrivals{Rate: 0.5 * float64(servers)}
		until := min(1, 1e3/float64(servers))
		sys.Transient = &sim.Transient{Until: until}
		res := simtest.Run(t, sys, sim.Options{Replications: 5000, Engine: sim.Occupancy})
		// It fills at the rate 1/2 and empties at the rate 1.
		assert.InDelta(t, -math.Expm1(-1.5*until)/3, value(t, res, at(queue, until)), simtest.Noise(res, simtest.Row(t, res, result.Simulation, at(queue, until))))
		row := simtest.Row(t, res, result.Simulation, queue)
		assert.InDelta(t, (1+math.Expm1(-1.5*until)/(1.5*until))/3, row.Value, simtest.Noise(res, row))
	}
}

func TestAutoPicksAndOthersSayWhyNot(t *testing.T) {
	sys, opts := simtest.Farm(100, 0.5, policy.SQ{}), sim.Options{Replications: 1}
	sys.Transient = &sim.Transient{Until: 1}
	assert.Equal(t, "occupancy", simtest.Run(t, sys, opts).Effort[0].Engine)
	sys.Size = dist.Deterministic{}
	assert.Equal(t, "direct", simtest.Run(t, sys, opts).Effort[0].Engine)
	sys.Policy = policy.JSQ{}
	assert.Equal(t, "event", simtest.Run(t, sys, opts).Effort[0].Engine)
	for opts.Engine = range map[sim.Engine]bool{sim.Direct: true, sim.Occupancy: true} {
		_, err := sim.Run(t.Context(), sys, opts)
		require.ErrorContains(t, err, "does not apply: it needs")
	}
	sys.Clusters[0].Servers, opts.Engine = 1e8, sim.Auto
	_, err := sim.Run(t.Context(), sys, opts)
	require.ErrorContains(t, err, "over the limit of 1e+07")
}
