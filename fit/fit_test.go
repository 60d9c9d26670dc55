package fit_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/fit"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim"
)

// threads returns servers with some threads, under turns.
func threads(servers, slots int, load float64, jobs int) sim.System {
	trace := poisson(1, jobs, load*float64(servers*slots)/meanSize, dist.Exponential{Mean: meanSize})
	return sim.System{Clusters: []sim.Cluster{{Servers: servers, Slots: slots}}, Policy: policy.RoundRobin{}, Arrivals: sim.Arrivals{Trace: trace}}
}

func find(t *testing.T, log fit.Log) *fit.Farm {
	t.Helper()
	farm, err := fit.Find(log, fit.Model{})
	require.NoError(t, err)
	return farm
}

func assertHolds(t *testing.T, farm *fit.Farm, servers, slots int) {
	t.Helper()
	capacity := float64(servers*slots) / meanSize
	assert.Empty(t, farm.Doubts)
	assert.Len(t, farm.Servers, servers)
	assert.Equal(t, fit.Model{Discipline: sim.FIFO, Slots: slots, Busy: 1}, farm.Readings[0].Model)
	assert.True(t, farm.Low < capacity && capacity < farm.High && farm.High < 1.2*capacity, "%v to %v", farm.Low, farm.High)
}

func TestEachModelGivesBackTheSizesThatItServed(t *testing.T) {
	for _, m := range []fit.Model{
		{Discipline: sim.FIFO, Slots: 3, Busy: 1}, {Discipline: sim.FIFO, Slots: 1, Busy: 0.3},
		{Discipline: sim.PS, Slots: 2, Busy: 1}, {Discipline: sim.PS, Slots: 2, Busy: 0.4},
	} {
		sys := threads(1, m.Slots, 0.8/m.Busy, 500)
		sys.Discipline, sys.Busy = m.Discipline, m.Busy
		log := fit.Log{Arrivals: sys.Arrivals.Trace.Times, Stays: make([]float64, 500), Servers: make([]int32, 500)}
		for _, j := range jobsOf(t, sys) {
			i, _ := slices.BinarySearch(log.Arrivals, j.Arrival)
			log.Stays[i] = j.End - j.Arrival
		}
		farm, err := fit.Find(log, m)
		require.NoError(t, err)
		assert.InDeltaSlice(t, sys.Arrivals.Trace.Sizes, farm.Readings[0].Sizes, 1e-9, m)
	}
}

func TestAThousandSlotsAreFound(t *testing.T) {
	sys := threads(1, 1000, 0.99, 20_000)
	for i := range sys.Arrivals.Trace.Times { // so that a millisecond is short beside a wait
		sys.Arrivals.Trace.Times[i] *= 100
		sys.Arrivals.Trace.Sizes[i] *= 100
	}
	assert.InEpsilon(t, 1000, find(t, logOf(t, sys)).Readings[0].Slots, 0.03)
}

func TestNoQueueingSetsNoUpperBound(t *testing.T) {
	farm := find(t, logOf(t, threads(3, 50, 0.1, 3000)))
	assert.True(t, math.IsInf(farm.High, 1))
	assert.Less(t, farm.Low, 150/meanSize)
}

func TestServersThatAreReplacedCountOnce(t *testing.T) {
	log := logOf(t, threads(4, 2, 0.8, 6000))
	for server := range int32(4) { // each is replaced when it is idle
		busyUntil, name := 0.0, server
		for i := range log.Servers {
			if log.Servers[i] != server {
				continue
			}
			if i > 1000*int(server+1) && log.Arrivals[i] > busyUntil {
				name = server + 4
			}
			busyUntil, log.Servers[i] = max(busyUntil, log.Arrivals[i]+log.Stays[i]), name
		}
	}
	farm := find(t, log)
	assertHolds(t, farm, 4, 2)
	assert.Equal(t, policy.RoundRobin{}, farm.Policy)
}

func TestAServerThatFailsFastIsNotFast(t *testing.T) {
	for _, logged := range []bool{true, false} {
		log := logOf(t, threads(5, 2, 0.8, 6000))
		log.Failed = make([]bool, len(log.Stays))
		for i, server := range log.Servers {
			if server == 2 {
				log.Stays[i], log.Failed[i] = 0.001, logged
			}
		}
		farm := find(t, log)
		assertHolds(t, farm, 5, 2)
		assert.Equal(t, []int32{2}, farm.Failing)
		assert.Equal(t, []float64{1, 1, 1, 1, 1}, farm.Readings[0].Speeds)
		assert.Less(t, farm.Low, 4*2/meanSize, "it may stay broken")
	}
}

func TestASharedDatabaseIsDoubtedAndADriftIsNot(t *testing.T) {
	sys := threads(1, 8, 0.9, 6000) // the database, behind servers that never fill
	log, random := logOf(t, sys), rand.New(rand.NewPCG(1, 2))
	for i := range log.Servers {
		log.Servers[i] = random.Int32N(12)
	}
	assert.NotEmpty(t, find(t, log).Doubts)

	sys = threads(4, 2, 0.5, 8000)
	for i := range sys.Arrivals.Trace.Sizes[4000:] {
		sys.Arrivals.Trace.Sizes[4000+i] *= 1.7
	}
	assert.Empty(t, find(t, logOf(t, sys)).Doubts)
}

func TestSeveralBalancers(t *testing.T) {
	sys := threads(8, 1, 0.7, 8000)
	sys.View.Dispatchers = 4
	farm := find(t, logOf(t, sys))
	assert.Equal(t, policy.RoundRobin{}, farm.Policy)
	assert.InDelta(t, 4, farm.Dispatchers, 1)

	sys.View.Dispatchers, sys.Policy = 0, policy.RoundRobin{Weighted: true}
	sys.Clusters = []sim.Cluster{{Servers: 4, Weight: 3}, {Servers: 4, Weight: 2}}
	assert.Nil(t, find(t, logOf(t, sys)).Policy)
}

func TestArrivalsByTheClockAreNoUsers(t *testing.T) {
	var arrivals, latencies []float64
	for i := range 1000 {
		arrivals, latencies = append(arrivals, float64(i)/20), append(latencies, 0.33+0.001*float64(i%3))
	}
	assert.Nil(t, fit.Users(arrivals, latencies, 0.001))
}

func TestABadLogIsRefused(t *testing.T) {
	for _, log := range []fit.Log{
		{},
		{Arrivals: []float64{2, 1}, Stays: []float64{1, 1}, Servers: []int32{0, 0}},
		{Arrivals: []float64{1}, Stays: []float64{math.NaN()}, Servers: []int32{0}},
		{Arrivals: []float64{1}, Stays: []float64{1}, Servers: []int32{-1}},
	} {
		_, err := fit.Find(log, fit.Model{})
		assert.Error(t, err)
	}
}
