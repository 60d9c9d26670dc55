package sim_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

var (
	queue    = result.Key{Metric: result.Queue}
	response = result.Key{Metric: result.Response}
	wait     = result.Key{Metric: result.Wait}
	loss     = result.Key{Metric: result.Loss}
)

func tail(level int) result.Key { return result.Key{Metric: result.Tail, Level: level} }

func at(key result.Key, time float64) result.Key {
	key.Time = result.Some(time)
	return key
}

func value(t *testing.T, res *result.Result, key result.Key) float64 {
	t.Helper()
	return simtest.Row(t, res, result.Simulation, key).Value
}

// replay runs a trace once, and returns its jobs in order of their ends.
func replay(t *testing.T, sys sim.System, times, sizes []float64) (*result.Result, []sim.Job) {
	t.Helper()
	var jobs []sim.Job
	sys.Arrivals = sim.Arrivals{Trace: &sim.Trace{Times: times, Sizes: sizes}}
	res := simtest.Run(t, sys, sim.Options{Replications: 1, Observe: func(int) func(sim.Job) {
		return func(j sim.Job) { jobs = append(jobs, j) }
	}})
	return res, jobs
}

func TestMM1(t *testing.T) {
	res := simtest.Run(t, simtest.Farm(10, 0.7, policy.Random{}), sim.Options{})
	simtest.Near(t, res, queue, 0.7/0.3)
	simtest.Near(t, res, tail(1), 0.7) // the job in service counts
	simtest.Near(t, res, tail(3), 0.343)
	simtest.Near(t, res, response, 1/0.3)
	simtest.Near(t, res, wait, 0.7/0.3)
	simtest.Near(t, res, result.Key{Metric: result.ResponseP99}, -math.Log(0.01)/0.3)
	assert.Equal(t, result.StopPrecision, res.Effort[0].Stopped)
}

func TestMM1KConservesJobs(t *testing.T) {
	sys := simtest.Farm(5, 2, policy.Random{})
	sys.Clusters[0].Buffer = 3
	res := simtest.Run(t, sys, sim.Options{Replications: 20, Warmup: 20, Length: 1000})
	simtest.Near(t, res, loss, 8./15)
	simtest.Near(t, res, result.Key{Metric: result.Full}, 8./15)
	e := res.Effort[0]
	assert.Equal(t, e.Arrived, e.Finished+e.Lost)
}

func TestJobsOfOneInstantSeeEachOther(t *testing.T) {
	res, _ := replay(t, simtest.Farm(4, 0, policy.JSQ{}), make([]float64, 8), []float64{1, 1, 1, 1, 1, 1, 1, 1})
	assert.Equal(t, 1.5, value(t, res, response))
	assert.Equal(t, 1.5, value(t, res, queue))
	assert.False(t, res.Rows[0].Low.Valid, "one replication gives no interval")
}

func TestDepartureComesBeforeArrival(t *testing.T) {
	sys := simtest.Farm(1, 0, policy.Random{})
	sys.Clusters[0].Buffer = 1
	res, jobs := replay(t, sys, []float64{0, 1, 1.5}, []float64{1, 1, 1})
	assert.Len(t, jobs, 2)
	assert.InDelta(t, 1./3, value(t, res, loss), 1e-15)
}

func TestJobsAtTheHorizonAreFollowedToTheirEnds(t *testing.T) {
	sys := simtest.Farm(1, 0, policy.Random{})
	sys.Arrivals = sim.Arrivals{Trace: &sim.Trace{Times: []float64{0, 1, 2}, Sizes: []float64{10, 10, 10}}}
	sys.Transient = &sim.Transient{Until: 2}
	res := simtest.Run(t, sys, sim.Options{Replications: 1})
	assert.Equal(t, int64(2), res.Effort[0].Finished, "nothing arrives from until on")
	assert.Equal(t, 14.5, value(t, res, response))
	assert.Equal(t, 2.0, value(t, res, at(queue, 2)))
	assert.Equal(t, 18.0, value(t, res, at(result.Key{Metric: result.VirtualWait}, 2)))
}

func TestBacklogDrains(t *testing.T) {
	sys := simtest.Farm(100, 1e-9, policy.SQ{})
	sys.Transient = &sim.Transient{Until: 1, At: []float64{0, 1}, Start: 2}
	res := simtest.Run(t, sys, sim.Options{Replications: 200})
	assert.Equal(t, 2.0, value(t, res, at(queue, 0)))
	simtest.Near(t, res, at(tail(1), 1), 2/math.E)
	simtest.Near(t, res, at(tail(2), 1), 1/math.E)
	_, found := res.Rows.Find(result.Simulation, response)
	assert.False(t, found, "jobs of the start are not measured")
	assert.NotEmpty(t, res.Warnings)
}

func TestWorkersAndSeeds(t *testing.T) {
	sys := simtest.Farm(50, 0.8, policy.CBS{})
	sys.Clusters = append(sys.Clusters, sim.Cluster{Servers: 20, Speed: 2, Buffer: 4})
	sys.Transient = &sim.Transient{Until: 20, At: []float64{5, 20}}
	last := sim.Progress{}
	run := func(seed uint64, workers int) *result.Result {
		return simtest.Run(t, sys, sim.Options{Seed: seed, Workers: workers, Precision: 0.02, Progress: func(p sim.Progress) { last = p }})
	}
	one := run(1, 1)
	assert.Equal(t, one, run(1, 8))
	assert.Equal(t, float64(one.Effort[0].Replications), last.Done)
	assert.NotEqual(t, one.Rows, run(2, 8).Rows)
}

func TestOwnSourceIsUsed(t *testing.T) {
	sys, opts := simtest.Farm(10, 0.5, policy.Random{}), sim.Options{Replications: 20, Warmup: 50, Length: 500}
	builtIn := simtest.Run(t, sys, opts)
	opts.Source = func(seed uint64, replication int, purpose dist.Purpose) rand.Source {
		return rand.NewPCG(seed, uint64(4*replication)+uint64(purpose))
	}
	res := simtest.Run(t, sys, opts)
	simtest.Near(t, res, queue, 1)
	assert.NotEqual(t, builtIn.Rows, res.Rows)
}

func TestEventsAllocateNothing(t *testing.T) {
	for _, p := range []policy.Policy{policy.SQ{}, policy.JSQ{}} {
		allocations := func(until float64) float64 {
			sys := simtest.Farm(100, 0.7, p)
			sys.Transient = &sim.Transient{Until: until}
			return testing.AllocsPerRun(1, func() { simtest.Run(t, sys, sim.Options{Replications: 1, Engine: sim.Event}) })
		}
		// The longer run has a million more events, and meets a few more levels and bins.
		assert.Less(t, allocations(8000), allocations(1000)+30)
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, err := sim.Run(ctx, simtest.Farm(100, 0.5, policy.SQ{}), sim.Options{Replications: 2, Warmup: 1, Length: 5e6, Progress: func(sim.Progress) { cancel() }})
	assert.ErrorIs(t, err, context.Canceled)
}

type outside struct{}

func (outside) New(policy.Farm) (policy.Picker, error) { return outside{}, nil }

func (outside) Pick(policy.View) int { return 10 }

func TestBadSystemsNameTheirKey(t *testing.T) {
	for want, spoil := range map[string]func(*sim.System){
		"servers: needs":            func(s *sim.System) { s.Clusters = nil },
		"servers.0.count":           func(s *sim.System) { s.Clusters[0].Servers = 0 },
		"servers.0.speed":           func(s *sim.System) { s.Clusters[0].Speed = math.NaN() },
		"servers.0.name":            func(s *sim.System) { s.Clusters[0].Name = "all" },
		"arrivals: needs exactly":   func(s *sim.System) { s.Arrivals.Rate = 1 },
		"arrivals.batch.0":          func(s *sim.System) { s.Arrivals.Batch = map[int]float64{0: 1} },
		"arrivals.profile: needs":   func(s *sim.System) { s.Arrivals.Profile = dist.Sine{Period: 1} },
		"size.mean":                 func(s *sim.System) { s.Size = dist.Exponential{Mean: -1} },
		"policy: is missing":        func(s *sim.System) { s.Policy = nil },
		"policy: it chose server":   func(s *sim.System) { s.Policy = outside{} },
		"transient.at":              func(s *sim.System) { s.Transient = &sim.Transient{Until: 1, At: []float64{2}} },
		"no steady state: the load": func(s *sim.System) { s.Arrivals.Load = 1 },
	} {
		sys := simtest.Farm(10, 0.5, policy.SQ{})
		spoil(&sys)
		_, err := sim.Run(t.Context(), sys, sim.Options{})
		require.ErrorContains(t, err, want)
	}
}
