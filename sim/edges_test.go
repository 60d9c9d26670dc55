package sim_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// replayed returns turns over some servers, for jobs of one size.
func replayed(servers int, size float64, times ...float64) sim.System {
	trace := &sim.Trace{Times: times, Sizes: slices.Repeat([]float64{size}, len(times))}
	return sim.System{Clusters: []sim.Cluster{{Servers: servers}}, Policy: policy.RoundRobin{}, Arrivals: sim.Arrivals{Trace: trace}}
}

func once(t *testing.T, sys sim.System, metric result.Metric) float64 {
	t.Helper()
	return valueOf(t, simtest.Run(t, sys, sim.Options{Replications: 1}), metric)
}

func TestABudgetHoldsTenTokensAtMost(t *testing.T) {
	sys := replayed(1, 0.001, slices.Concat(make([]float64, 200), slices.Repeat([]float64{2}, 30))...)
	sys.Client, sys.Incidents = &sim.Client{Retries: 1, Budget: 1.0 / 64}, []sim.Incident{{From: 1, Down: true}}
	assert.InDelta(t, 240.0/230, once(t, sys, result.Attempts), 1e-12)
}

// ear sends all jobs to one server, and keeps the responses that it hears.
type ear struct{ heard *[]float64 }

func (e ear) New(policy.Farm) (policy.Picker, error) { return e, nil }
func (ear) Pick(policy.View) int                     { return 0 }
func (e ear) Finished(_ int, response, _ float64)    { *e.heard = append(*e.heard, response) }

func TestATimeoutIsHeardAsItsOwnAttemptsTime(t *testing.T) {
	var heard []float64
	sys := replayed(1, 10, 0)
	sys.Policy, sys.Client = ear{&heard}, &sim.Client{Timeout: dist.Deterministic{Mean: 2}, Retries: 2}
	simtest.Run(t, sys, sim.Options{Replications: 1})
	assert.Equal(t, []float64{2, 2, 2}, heard)
}

func TestAHedgeThatFindsNoRoomLosesNothing(t *testing.T) {
	sys := replayed(2, 5, 0, 0)
	sys.Clusters[0].Buffer, sys.Policy = 1, policy.RRK{L: 2, K: 1, Hedge: 1}
	assert.Zero(t, once(t, sys, result.Loss))
}

func TestAServerIsDownUntilItsLastOutageEnds(t *testing.T) {
	sys := replayed(1, 0.5, 4, 6)
	sys.Incidents = []sim.Incident{{From: 1, Until: 5, Down: true}, {From: 2, Until: 3, Down: true}}
	assert.InDelta(t, 0.5, once(t, sys, result.Loss), 1e-12)
}

func TestABatchSpillsOnlyOnce(t *testing.T) {
	sys := sim.System{
		Clusters: []sim.Cluster{{Servers: 30, Buffer: 1}}, Policy: policy.RoundRobin{}, Size: dist.Deterministic{Mean: 0.5}, Transient: &sim.Transient{Until: 10},
		Arrivals: sim.Arrivals{Rate: 1, Gaps: dist.Deterministic{Mean: 1}, Batch: map[int]float64{3: 1}, Spill: true}, Client: &sim.Client{},
	}
	assert.InDelta(t, 1.0/3, once(t, sys, result.Loss), 1e-12)
}

func TestASlowdownLeavesOutJobsOfNoSize(t *testing.T) {
	sys := replayed(1, 2, 0, 10, 20)
	sys.Clusters, sys.Arrivals.Trace.Sizes[1], sys.Measure.Slowdown = []sim.Cluster{{Servers: 1}, {Servers: 1}}, 0, true
	assert.InDelta(t, 1, once(t, sys, result.Slowdown), 1e-12)
}

func TestWhatWasMeasuredEndsWithThePeriod(t *testing.T) {
	sys := replayed(1, 1, 0, 10)
	sys.Arrivals.Trace.Latencies, sys.Transient = []float64{1, 9}, &sim.Transient{Until: 5}
	res := simtest.Run(t, sys, sim.Options{Replications: 1})
	assert.InDelta(t, 1, simtest.Row(t, res, result.Measured, result.Key{Metric: result.Response}).Value, 0)
}

func TestControlsCostDegreesOfFreedomAndDoNotNarrowRareLevels(t *testing.T) {
	sys, seen := simtest.Farm(10, 0.7, policy.Random{}), map[result.Key]int{}
	opts := sim.Options{Replications: 24, Warmup: 50, Length: 1000, NoControls: true, Each: func(_ int, rows result.Rows) {
		for _, row := range rows.Where(func(r result.Row) bool { return r.Value > 0 }) {
			seen[row.Key]++
		}
	}}
	plain := simtest.Run(t, sys, opts)
	opts.NoControls, opts.Each = false, nil
	res := simtest.Run(t, sys, opts)
	mean := simtest.Row(t, res, result.Simulation, result.Key{Metric: result.Response})
	assert.NotEmpty(t, res.Effort[0].Controls)
	assert.InEpsilon(t, stats.T(0.05, stats.Samples(24, len(res.Effort[0].Controls))), (mean.High.Value-mean.Value)/mean.StdErr.Value, 1e-9)
	rare := plain.Rows.Where(func(r result.Row) bool { return r.Metric == result.Tail && seen[r.Key] < 12 })
	assert.NotEmpty(t, rare)
	for _, row := range rare {
		assert.GreaterOrEqual(t, simtest.Row(t, res, result.Simulation, row.Key).StdErr.Value, row.StdErr.Value*(1-1e-12), row.Level)
	}
}
