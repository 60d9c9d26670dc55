package sim_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/exact"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// Each refresh sends all jobs to the servers that were shortest, until the next.
func TestWindowCoversASlowRefresh(t *testing.T) {
	sys := simtest.Farm(30, 0.5, policy.JSQ{})
	sys.View.Refresh = 500
	res := simtest.Run(t, sys, sim.Options{Replications: 4})
	effort := res.Effort[0]
	assert.GreaterOrEqual(t, effort.Warmup.Value, 8*sys.View.Refresh)
	assert.Zero(t, math.Mod(effort.Length, sys.View.Refresh))
	assert.Greater(t, value(t, res, response), 5.0, "before the first refresh it is 2, as under random routing")

	stated := simtest.Run(t, sys, sim.Options{Replications: 2, Warmup: 100, Length: 100})
	assert.Equal(t, []result.Code{result.Rounded, result.Unsettled}, simtest.Said(stated))
	assert.Equal(t, sys.View.Refresh, stated.Effort[0].Length)

	sys.View.Refresh = 1e9
	assert.True(t, simtest.Run(t, sys, sim.Options{MaxEvents: 1e6}).Effort[0].Unsettled)
}

func TestWindowCoversAPolicysMemory(t *testing.T) {
	res := simtest.Run(t, simtest.Farm(10, 0.5, policy.PeakEWMA{Decay: 2000}), sim.Options{Replications: 2})
	assert.GreaterOrEqual(t, res.Effort[0].Warmup.Value, 16000.0)
}

// The slow server takes long to fill, and holds few of the farm's jobs.
func TestWindowCoversASmallSlowCluster(t *testing.T) {
	sys := sim.System{Clusters: []sim.Cluster{{Servers: 2000}, {Servers: 1, Speed: 0.5}}, Arrivals: sim.Arrivals{Rate: 0.6 * 2001}, Policy: policy.Random{}}
	sys.Clusters[1].Buffer = 100
	res := simtest.Run(t, sys, sim.Options{Replications: 2})
	assert.Greater(t, res.Effort[0].Warmup.Value, 500.0, "it gains 0.1 jobs per unit time, up to its buffer")
}

func TestShortWarmupGetsNoIntervalWithAnyReplications(t *testing.T) {
	for _, replications := range []int{1, 2, 5} {
		opts := sim.Options{Replications: replications, Warmup: 200, Length: 500}
		short := simtest.Run(t, simtest.Farm(50, 0.95, policy.Random{}), opts)
		assert.Contains(t, simtest.Said(short), result.Unsettled)
		assert.Empty(t, short.Rows.Where(func(r result.Row) bool { return r.High.Valid }), "the truth is 20")
		assert.True(t, short.Effort[0].Unsettled)
		for _, servers := range []int{1, 5, 50} {
			assert.Empty(t, simtest.Run(t, simtest.Farm(servers, 0.6, policy.Random{}), opts).Warnings)
		}
	}
}

func TestRareGiantsTakeTheMeansAway(t *testing.T) {
	giant := dist.HyperExponential{Means: []float64{1, 1e4}, Weights: []float64{1, 1e-7}}
	for name, spoil := range map[string]func(*sim.System){
		"sizes":   func(s *sim.System) { s.Size = giant },
		"batches": func(s *sim.System) { s.Arrivals.Batch = map[int]float64{1: 1, 10_000: 1e-7} },
		"gaps": func(s *sim.System) {
			s.Arrivals.Gaps = dist.HyperExponential{Means: []float64{1, 1e9}, Weights: []float64{1, 3e-10}}
		},
	} {
		sys := simtest.Farm(10, 0.5, policy.Random{})
		spoil(&sys)
		res := simtest.Run(t, sys, sim.Options{MaxEvents: 1e7})
		assert.Empty(t, res.Rows.Where(func(r result.Row) bool { return r.Metric == result.Response }), name)
		assert.True(t, res.Effort[0].Unsampled, name)
		assert.Contains(t, simtest.Said(res), result.Unsampled)
	}
	// Under processor sharing a giant holds nobody up for long.
	sys := simtest.Farm(10, 0.5, policy.Random{})
	sys.Size, sys.Discipline = giant, sim.PS
	res := simtest.Run(t, sys, sim.Options{})
	assert.False(t, res.Effort[0].Unsampled)
	simtest.Near(t, res, response, 2*giant.Moment(1))
}

func TestRunGoesOnUntilItHasSampledTheGiants(t *testing.T) {
	sys := simtest.Farm(10, 0.5, policy.Random{})
	law := dist.HyperExponential{Means: []float64{1, 300}, Weights: []float64{1, 2e-6}}
	sys.Size = law
	res := simtest.Run(t, sys, sim.Options{Precision: 0.05})
	assert.Greater(t, res.Effort[0].Arrived, int64(3e6), "a million jobs would hold two of them")
	simtest.Near(t, res, wait, law.Moment(2)/(2*law.Moment(1)))
}

// M/M/1 has an exponential response. In runs this short the slowest jobs come in a few clumps.
func TestPercentilesOfShortRunsCoverOrHaveNoInterval(t *testing.T) {
	given, covered := 0.0, 0.0
	for seed := range uint64(150) {
		res := simtest.Run(t, simtest.Farm(1, 0.7, policy.Random{}), sim.Options{Seed: seed, Replications: 20, Warmup: 60, Length: 1500, Engine: sim.Direct})
		for _, row := range res.Rows {
			if p, ok := row.Metric.Quantile(); ok && p >= 0.9 && row.Low.Valid {
				given++
				if truth := -math.Log(1-p) / 0.3; row.Low.Value <= truth && truth <= row.High.Value {
					covered++
				}
			}
		}
		assert.False(t, simtest.Row(t, res, result.Simulation, result.Key{Metric: result.ResponseP999}).Low.Valid)
	}
	require.GreaterOrEqual(t, given, 150.0)
	assert.Greater(t, covered/given, 0.95-stats.Z(simtest.Alpha)*math.Sqrt(0.95*0.05/given))
}

// Twenty jobs thrown at twenty servers find 19/40 others ahead of them on average.
func TestRoundRobinsOfSeveralDispatchersStartApart(t *testing.T) {
	sys := simtest.Farm(20, 0, policy.RoundRobin{})
	sys.Arrivals.Trace, sys.Size = &sim.Trace{Times: make([]float64, 20)}, dist.Deterministic{}
	sys.View.Dispatchers = 1000
	simtest.Near(t, simtest.Run(t, sys, sim.Options{Replications: 100}), response, 1+19./40*(1-1./1000))
	sys.View.Dispatchers = 1
	_, jobs := replay(t, sys, []float64{0}, nil)
	assert.Zero(t, jobs[0].Server)
}

func TestTimesThatDifferByRoundingAreOneInstant(t *testing.T) {
	for _, step := range []float64{0.1, 0.3, 0.7, 1e-3, 1. / 3} {
		for _, loop := range []struct {
			engine     sim.Engine
			discipline sim.Discipline
			observed   bool
		}{{sim.Direct, sim.FIFO, false}, {sim.Direct, sim.FIFO, true}, {sim.Event, sim.FIFO, false}, {sim.Event, sim.FIFO, true}, {sim.Event, sim.PS, false}} {
			sys := sim.System{
				Clusters: []sim.Cluster{{Servers: 3, Buffer: 1}}, Discipline: loop.discipline, Policy: policy.RoundRobin{},
				Arrivals: sim.Arrivals{Rate: 1 / step, Gaps: dist.Deterministic{}}, Size: dist.Deterministic{Mean: 3 * step},
				Transient: &sim.Transient{Until: 3000 * step},
			}
			for i := range 50 {
				sys.Transient.At = append(sys.Transient.At, float64(4+i)*step)
			}
			opts := sim.Options{Replications: 1, Engine: loop.engine}
			if loop.observed {
				opts.Observe = func(int) func(sim.Job) { return func(sim.Job) {} }
			}
			res := simtest.Run(t, sys, opts)
			assert.Equal(t, [2]int64{2999, 0}, [2]int64{res.Effort[0].Arrived, res.Effort[0].Lost}, "%v %v", step, loop)
			for _, time := range sys.Transient.At {
				assert.InDelta(t, 2./3, value(t, res, at(queue, time)), 1e-12, "a snapshot follows the departures and precedes the arrivals")
			}
		}
	}
}

func TestRefreshComesBetweenTheDeparturesAndArrivalsOfItsInstant(t *testing.T) {
	var seen []int
	sys := simtest.Farm(1, 0, spy{&seen})
	sys.View.Refresh = 0.1
	replay(t, sys, []float64{0.1, 0.25, 0.3, 0.7}, []float64{0.2, 0.4, 1, 1})
	assert.Equal(t, []int{0, 1, 1, 1}, seen)
}

func TestRunThatWouldRoundItsServicesAwayIsRefused(t *testing.T) {
	for _, load := range []float64{1e-12, 1e-15} {
		for _, opts := range []sim.Options{{}, {Replications: 2, Warmup: 1, Length: 100 / load}} {
			_, err := sim.Run(t.Context(), simtest.Farm(1, load, policy.Random{}), opts)
			require.ErrorContains(t, err, "run out of digits")
		}
	}
	simtest.Near(t, simtest.Run(t, simtest.Farm(1, 1e-6, policy.Random{}), sim.Options{}), response, 1)
}

// Half the jobs go to one server, which theory cannot tell from the cost.
func TestOverloadIsFoundThoughTheWindowIsStated(t *testing.T) {
	sys := sim.System{
		Clusters: []sim.Cluster{{Servers: 40}, {Servers: 1}}, Arrivals: sim.Arrivals{Load: 0.5}, Discipline: sim.PS,
		Policy: policy.CBS{Samples: []int{1}, Costs: []policy.Cost{policy.Constant(1)}},
	}
	_, err := sim.Run(t.Context(), sys, sim.Options{Replications: 20, Warmup: 100, Length: 100, Memory: 1e8})
	require.ErrorIs(t, err, sim.ErrNoSteadyState)
	assert.NotErrorIs(t, err, sim.ErrMemory)
}

func TestFarMoreDrawsThanServersAreJSQ(t *testing.T) {
	sys := simtest.Farm(5, 0.9, policy.SQ{D: 10_000})
	sys.Clusters[0].Buffer = 3
	want, err := exact.Farm{Clusters: []exact.Cluster{{Servers: 5, Buffer: 3}}, Rate: 4.5, Routing: exact.Routing{All: true}}.Solve(t.Context())
	require.NoError(t, err)
	// The budget would not pay for 10,000 draws a job.
	simtest.Near(t, simtest.Run(t, sys, sim.Options{Replications: 20, Warmup: 50, Length: 1000, MaxEvents: 1e7}), response, want.Response)
}

func TestSnapshotsOfEveryServerCountAsWork(t *testing.T) {
	sys := simtest.Farm(1e6, 0.5, policy.RoundRobin{})
	sys.Transient = &sim.Transient{Until: 1}
	for i := range 20_000 {
		sys.Transient.At = append(sys.Transient.At, float64(i)/20_000)
	}
	_, err := sim.Run(t.Context(), sys, sim.Options{Engine: sim.Direct})
	require.ErrorContains(t, err, "run.max_events")
}

func TestPercentileOfOneValueHasItInItsInterval(t *testing.T) {
	sys := simtest.Farm(10, 0.3, policy.JSQ{})
	sys.Size = dist.Deterministic{Mean: 1.2}
	row := simtest.Row(t, simtest.Run(t, sys, sim.Options{Replications: 10, Warmup: 10, Length: 500}), result.Simulation, result.Key{Metric: result.ResponseP50})
	assert.LessOrEqual(t, row.Low.Value, 1.2)
	assert.GreaterOrEqual(t, row.High.Value, 1.2)
}

// The line is full by time 250, and then slowly fills with the class that is passed over.
func TestWarmupCoversTheMixInAFullLine(t *testing.T) {
	sys := simtest.Farm(2, 2, policy.Central{Room: 500})
	sys.Discipline, sys.Classes = sim.Priority, []policy.Class{{Share: 5}, {}}
	stated := simtest.Run(t, sys, sim.Options{Replications: 2, Warmup: 500, Length: 200})
	assert.Contains(t, simtest.Said(stated), result.Unsettled)
	chosen := simtest.Run(t, sys, sim.Options{Replications: 2, Length: 200})
	assert.Greater(t, chosen.Effort[0].Warmup.Value, value(t, chosen, result.Key{Metric: result.ResponseP90}))
}

// Two servers at half load forget their start in some ten services.
func TestAmpleWarmupOfASmallFarmIsNotWarnedOf(t *testing.T) {
	for seed := range uint64(20) {
		res := simtest.Run(t, simtest.Farm(2, 0.5, policy.JSQ{}), sim.Options{Seed: seed + 1, Replications: 10, Warmup: 100, Length: 1000})
		assert.False(t, res.Effort[0].Unsettled, "seed %d", seed+1)
	}
}
