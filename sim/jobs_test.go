package sim_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/exact"
	"github.com/lbsim/lbsim/internal/property"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

var lifo = &policy.Order{Rank: func(j policy.Job) float64 { return -j.Arrival }, Preemptive: true}

// schedulers returns a system under every discipline, SRPT first.
func schedulers(sys sim.System) (all []sim.System) {
	for _, sys.Discipline = range []sim.Discipline{sim.SRPT, sim.FIFO, sim.PS, sim.Priority, sim.Preemptive, sim.SJF, sim.LAS} {
		all = append(all, sys)
	}
	sys.Discipline, sys.Order = "", lifo
	return append(all, sys)
}

// byArrival runs a system once, and returns its jobs in order of arrival.
func byArrival(t *testing.T, sys sim.System) []sim.Job {
	t.Helper()
	jobs := observed(t, sys, sim.Options{Replications: 1})[0]
	slices.SortStableFunc(jobs, func(a, b sim.Job) int { return cmp.Compare(a.Arrival, b.Arrival) })
	return jobs
}

func TestEachDisciplineOnFourJobs(t *testing.T) {
	sys := simtest.Farm(1, 0, policy.Random{})
	sys.Classes = []policy.Class{{Name: "gold"}, {Name: "bulk"}}
	sys.Arrivals.Trace = &sim.Trace{Times: []float64{0, 1, 2, 3}, Sizes: []float64{6, 3, 4, 0.5}, Classes: []int32{1, 1, 0, 1}}
	for i, want := range [][]float64{
		{13.5, 4.5, 8.5, 3.5}, {6, 9, 13, 13.5}, {13.5, 10, 13, 5}, {6, 13, 10, 13.5},
		{10, 13, 6, 13.5}, {6, 9.5, 13.5, 6.5}, {13.5, 9.5, 11.5, 3.5}, {13.5, 8.5, 6.5, 3.5},
	} {
		s := schedulers(sys)[i]
		assert.InDeltaSlice(t, want, ends(byArrival(t, s)), 1e-12, s.Discipline)
	}
}

func TestPreemptionTakesTheSlotOfTheLast(t *testing.T) {
	sys := sim.System{Clusters: []sim.Cluster{{Servers: 1, Slots: 2}}, Policy: policy.Random{}, Classes: make([]policy.Class, 2)}
	sys.Arrivals.Trace = &sim.Trace{Times: []float64{0, 1, 2}, Sizes: []float64{9, 5, 2}, Classes: []int32{1, 1, 0}}
	for discipline, want := range map[sim.Discipline][]float64{sim.Preemptive: {9, 8, 4}, sim.SRPT: {11, 6, 4}} {
		sys.Discipline = discipline
		assert.InDeltaSlice(t, want, ends(byArrival(t, sys)), 1e-12, discipline)
	}
}

// someJobs draws a farm that routes without looking, so that every discipline meets the same jobs at each server.
func someJobs(rt *rapid.T) sim.System {
	sys := simtest.Farm(rapid.IntRange(1, 3).Draw(rt, "servers"), rapid.Float64Range(0.5, 1.2).Draw(rt, "load"), policy.Random{})
	laws := rapid.SampledFrom([]dist.Distribution{nil, dist.Deterministic{}, dist.Lomax{Shape: 1.5}, dist.Uniform{Max: 5}})
	sys.Classes = []policy.Class{{Size: laws.Draw(rt, "first")}, {Size: laws.Draw(rt, "second"), Share: 2}}
	sys.Arrivals.Batch = rapid.SampledFrom([]map[int]float64{nil, {1: 1, 3: 1}}).Draw(rt, "batch")
	sys.Transient = &sim.Transient{Until: rapid.Float64Range(100, 200).Draw(rt, "until")}
	return sys
}

// A server that never idles with work, and loses none, is busy at the same times whatever its order.
func TestEveryDisciplineConservesWorkAndNoneBeatsSRPT(t *testing.T) {
	property.Check(t, 30, func(rt *rapid.T) {
		opts := sim.Options{Seed: rapid.Uint64().Draw(rt, "seed"), Replications: 1}
		var srpt *result.Result
		var lastEnd float64
		for i, sys := range schedulers(someJobs(rt)) {
			res, last := simtest.Run(t, sys, opts), slices.Max(ends(observed(t, sys, opts)[0]))
			if i == 0 {
				srpt, lastEnd = res, last
			}
			require.Equal(rt, srpt.Effort[0].Finished, res.Effort[0].Finished)
			require.InDelta(rt, value(t, srpt, tail(1)), value(t, res, tail(1)), 1e-9, sys.Discipline)
			require.InDelta(rt, lastEnd, last, 1e-9*last, sys.Discipline)
			require.GreaterOrEqual(rt, value(t, res, response), value(t, srpt, response)*(1-1e-9), sys.Discipline)
		}
	})
}

func TestWindowsAndClassesAddUpToTheWhole(t *testing.T) {
	property.Check(t, 30, func(rt *rapid.T) {
		sys := rapid.SampledFrom(schedulers(someJobs(rt))).Draw(rt, "discipline")
		sys.Clusters = append(sys.Clusters, sim.Cluster{Servers: 1, Speed: 2})
		sys.Measure = sim.Measure{Window: rapid.Float64Range(10, 300).Draw(rt, "window"), Over: []float64{2}, Slowdown: true}
		opts := sim.Options{Seed: rapid.Uint64().Draw(rt, "seed"), Replications: 2}
		jobs := slices.Concat(observed(t, sys, opts)...)
		res := simtest.Run(t, sys, opts)
		rows := res.Rows
		// Each row is weighed by the jobs that an observer puts in it.
		type slice struct {
			group  string
			window int
		}
		sums := map[result.Metric]float64{}
		counts := map[slice]float64{}
		for _, j := range jobs {
			window := int(j.Arrival / sys.Measure.Window)
			counts[slice{result.All, window}]++
			counts[slice{fmt.Sprint("class", j.Class+1), window}]++
		}
		for _, row := range rows {
			if row.Time.Valid && !row.SD.Valid {
				sums[row.Metric] += row.Value * counts[slice{row.Group, int(math.Round(row.Time.Value/sys.Measure.Window)) - 1}] / 2
			}
		}
		for _, key := range []result.Key{response, wait, {Metric: result.Slowdown}, {Metric: result.ResponseOver, Threshold: result.Some(2)}} {
			whole, found := rows.Find(result.Simulation, key)
			if !found {
				require.True(rt, res.Notices.Has(result.Infinite, result.Unsampled), key.Metric)
				continue
			}
			require.InDelta(rt, whole.Value, sums[key.Metric]/float64(len(jobs)), 1e-9*(1+whole.Value), key.Metric)
		}
	})
}

func TestMeasuresOfMM1(t *testing.T) {
	sys := simtest.Farm(5, 0.6, policy.Random{})
	sys.Measure = sim.Measure{Percentiles: []float64{95, 25, 99}, Over: []float64{5, 1}, Slowdown: true}
	for _, engine := range []sim.Engine{sim.Direct, sim.Event} {
		res := simtest.Run(t, sys, sim.Options{Engine: engine})
		simtest.Near(t, res, metric("response_p95", ""), -math.Log(0.05)/0.4)
		simtest.Near(t, res, metric("wait_p95", ""), -math.Log(0.05/0.6)/0.4)
		simtest.Near(t, res, metric("wait_p25", ""), 0)
		simtest.Near(t, res, result.Key{Metric: result.ResponseOver, Threshold: result.Some(5)}, math.Exp(-2))
		assert.Contains(t, simtest.Said(res), result.Infinite)
		assert.Empty(t, res.Rows.Where(func(r result.Row) bool { return r.Metric == result.Slowdown }))
	}
	// Both give a job of size x a mean response of x/(1 − load).
	for _, shared := range schedulers(sys) {
		if shared.Discipline == sim.PS || shared.Order != nil {
			simtest.Near(t, simtest.Run(t, shared, sim.Options{Precision: 0.02}), response, 2.5)
		}
	}
	sys.Discipline = sim.PS
	res := simtest.Run(t, sys, sim.Options{})
	simtest.Near(t, res, metric(result.Slowdown, ""), 2.5)
	assert.Empty(t, res.Warnings)
}

func TestSlowdownWarnsOnlyWhereItIsInfinite(t *testing.T) {
	for want, laws := range map[result.Code][]dist.Distribution{
		result.Infinite:   {dist.Uniform{Max: 2}, dist.Weibull{Shape: 0.8}},
		result.NoInterval: {dist.Erlang{Phases: 2}},
		"":                {dist.Uniform{Min: 0.001, Max: 2}, dist.Deterministic{}, dist.Erlang{Phases: 3}, dist.LogNormal{Sigma: 1}},
	} {
		for _, law := range laws {
			sys := simtest.Farm(2, 0.5, policy.Random{})
			sys.Size, sys.Measure.Slowdown, sys.Transient = law, true, &sim.Transient{Until: 100}
			got := simtest.Said(simtest.Run(t, sys, sim.Options{Replications: 50}))
			assert.Equal(t, slices.DeleteFunc([]result.Code{want}, func(c result.Code) bool { return c == "" }), append([]result.Code{}, got...), law)
		}
	}
}

// The count of a Markov-modulated process with two states has a known mean and variance.
func TestBursts(t *testing.T) {
	const until, runs = 30.0, 3000
	sys := counter(sim.Arrivals{Rate: 3, Bursts: &sim.Bursts{Factors: []float64{1, 7}, Stays: []float64{10, 5}}}, 1, until)
	res := simtest.Run(t, sys, sim.Options{Replications: runs})
	simtest.Near(t, res, at(queue, 1), 3)
	simtest.Near(t, res, at(queue, until), 3*until)
	// The rate is 1 or 7, with variance 8, and forgets at the rate 0.3.
	want := math.Sqrt(3*until + 2*8/0.3*(until+math.Expm1(-0.3*until)/0.3))
	assert.InEpsilon(t, want, simtest.Row(t, res, result.Simulation, at(queue, until)).SD.Value, stats.Z(simtest.Alpha)/math.Sqrt(2*runs))

	sys.Arrivals.Profile = dist.Steps{Steps: []dist.Step{{Time: 10, Factor: 0}}}
	simtest.Near(t, simtest.Run(t, sys, sim.Options{Replications: runs}), at(queue, until), 30)

	steady := simtest.Farm(4, 0.3, policy.JSQ{})
	steady.Arrivals.Bursts = &sim.Bursts{Factors: []float64{0, 1}, Stays: []float64{300, 300}}
	res = simtest.Run(t, steady, sim.Options{Precision: 0.05})
	simtest.Near(t, res, tail(1), 0.3)
	assert.GreaterOrEqual(t, res.Effort[0].Warmup.Value, 8*600.0)
}

func TestClassesKeepToTheirOwnServers(t *testing.T) {
	for _, p := range []policy.Policy{policy.Random{}, policy.Random{Weighted: true}, policy.JSQ{}, policy.JSQ{Weighted: true}, policy.LeastWork{}} {
		sys := sim.System{Clusters: []sim.Cluster{{Servers: 2, Speed: 2}, {Servers: 2}}, Arrivals: sim.Arrivals{Load: 0.3}, Policy: p}
		sys.Classes, sys.Transient = []policy.Class{{Servers: []int{1, 2}}, {}}, &sim.Transient{Until: 500}
		var used [2][4]bool
		for _, j := range byArrival(t, sys) {
			used[j.Class][j.Server] = true
		}
		assert.Equal(t, [2][4]bool{{false, true, true, false}, {true, true, true, true}}, used, p)
	}
	// A pair of servers out of all, under jsq, is SQ(2) without replacement.
	sys := simtest.Farm(4, 0.9, policy.JSQ{})
	sys.Classes, sys.Clusters[0].Buffer = []policy.Class{{Random: 2}}, 3
	want, err := exact.Farm{Clusters: []exact.Cluster{{Servers: 4, Buffer: 3}}, Rate: 3.6, Routing: exact.Routing{Draws: 2, Distinct: true}}.Solve(t.Context())
	require.NoError(t, err)
	simtest.Near(t, simtest.Run(t, sys, sim.Options{}), metric(result.Loss, "class1"), want.Loss)
}

func TestClassesOfAPoolHaveTheirOwnSizes(t *testing.T) {
	classes := []policy.Class{{Servers: []int{0}, Size: dist.Exponential{Mean: 0.5}}, {Servers: []int{1}, Size: dist.Deterministic{Mean: 1.5}}}
	res := simtest.Run(t, simtest.Farm(2, 0.4, policy.Pool{Classes: classes}), sim.Options{})
	simtest.Near(t, res, metric(result.Response, "class1"), 0.5/0.8)
	simtest.Near(t, res, metric(result.Response, "class2"), 1.5+0.4*2.25/0.8)
}

func TestJobsRefuseWhatHasNoMeaning(t *testing.T) {
	pinned := []policy.Class{{Name: "pinned", Servers: []int{0}, Share: 0.3}, {Share: 0.7}}
	for want, spoil := range map[string]func(*sim.System){
		"the jobs of pinned, class2 that can":   func(s *sim.System) { s.Classes, s.Policy = pinned, policy.Random{} },
		"the jobs of pinned that can":           func(s *sim.System) { s.Classes, s.Arrivals.Load = pinned, 0.7 },
		"classes.0.size.mean":                   func(s *sim.System) { s.Classes = []policy.Class{{Size: dist.Exponential{Mean: -1}}} },
		"discipline: las is for":                func(s *sim.System) { s.Discipline, s.Clusters[0].Slots = sim.LAS, 2 },
		"discipline: has no meaning for a pool": func(s *sim.System) { s.Discipline, s.Policy = sim.SRPT, sharedServer(0) },
		"discipline: the order's rank":          func(s *sim.System) { s.Order = &policy.Order{Rank: func(policy.Job) float64 { return math.NaN() }} },
		"measure.window: needs":                 func(s *sim.System) { s.Measure.Window = 1 },
		"measure.percentiles.0":                 func(s *sim.System) { s.Measure.Percentiles = []float64{0.95} },
		"arrivals.bursts: needs":                func(s *sim.System) { s.Arrivals.Bursts = &sim.Bursts{Factors: []float64{1, 2}} },
	} {
		sys := simtest.Farm(5, 0.5, policy.JSQ{})
		spoil(&sys)
		_, err := sim.Run(t.Context(), sys, sim.Options{})
		require.ErrorContains(t, err, want)
	}
	sys := simtest.Farm(2, 0, policy.Central{})
	sys.Discipline = sim.SRPT
	res, _ := replay(t, sys, []float64{0}, nil)
	assert.Contains(t, simtest.Said(res), result.Unused)
}

func TestLineGoesByPriority(t *testing.T) {
	sys := simtest.Farm(1, 0, policy.Central{})
	sys.Discipline, sys.Classes = sim.Priority, []policy.Class{{Priority: new(5)}, {Priority: new(0)}}
	sys.Arrivals.Trace = &sim.Trace{Times: []float64{0, 1, 2}, Sizes: []float64{3, 1, 1}, Classes: []int32{0, 0, 1}}
	assert.Equal(t, []float64{3, 5, 4}, ends(byArrival(t, sys)))
}

// Each class has an M/M/1 queue to itself, where the service rate is 1 less the load.
func TestServiceRateOfAPoolsClassGoesByItsOwnSizes(t *testing.T) {
	sys := simtest.Farm(2, 0.3, policy.Pool{Classes: []policy.Class{
		{Name: "small", Servers: []int{0}, Size: dist.Exponential{Mean: 0.5}},
		{Name: "large", Servers: []int{1}, Size: dist.Exponential{Mean: 1.5}},
	}})
	res := simtest.Run(t, sys, sim.Options{Replications: 20, Warmup: 100, Length: 5000})
	simtest.Near(t, res, result.Key{Metric: result.ServiceRate, Group: "small"}, 0.85)
	simtest.Near(t, res, result.Key{Metric: result.ServiceRate, Group: "large"}, 0.55)
}
