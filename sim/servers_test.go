package sim_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/root"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

func ends(jobs []sim.Job) (times []float64) {
	for _, j := range jobs {
		times = append(times, j.End)
	}
	return times
}

func metric(m result.Metric, group string) result.Key { return result.Key{Metric: m, Group: group} }

// erlangC returns the chance of waiting and the mean wait in M/M/c, for sizes of mean 1.
func erlangC(servers int, rate float64) (waits, wait float64) {
	blocked := 1.0
	for n := 1; n <= servers; n++ {
		blocked = rate * blocked / (float64(n) + rate*blocked)
	}
	waits = blocked / (1 - rate/float64(servers)*(1-blocked))
	return waits, waits / (float64(servers) - rate)
}

func TestSlotsAndThroughputSetTheRates(t *testing.T) {
	one := policy.ThroughputFunc(func(int) float64 { return 1 })
	for name, c := range map[string]struct {
		discipline sim.Discipline
		throughput policy.Throughput
		want       []float64
	}{
		"two slots":       {sim.FIFO, nil, []float64{2, 4, 8}},
		"limited sharing": {sim.FIFO, one, []float64{4, 8, 12}},
		"two cores":       {sim.PS, nil, []float64{3, 5, 7}},
		"one core":        {sim.PS, one, []float64{6, 10, 12}},
	} {
		sys := sim.System{Clusters: []sim.Cluster{{Servers: 1, Slots: 2, Throughput: c.throughput}}, Discipline: c.discipline, Policy: policy.JSQ{}}
		_, jobs := replay(t, sys, []float64{0, 0, 0}, []float64{2, 4, 6})
		assert.InDeltaSlice(t, c.want, ends(jobs), 1e-12, name)
	}
}

func TestOneServerWithSlotsIsMMcOnEveryEngine(t *testing.T) {
	sys := sim.System{Clusters: []sim.Cluster{{Servers: 1, Slots: 20}}, Arrivals: sim.Arrivals{Load: 0.8}, Policy: policy.Random{}}
	waits, mean := erlangC(20, 16)
	// A job that waits does so for an exponential time of rate 4.
	p99 := root.Quantile(func(x float64) float64 { return (1-waits)*math.Exp(-x) + waits*(4*math.Exp(-x)-math.Exp(-4*x))/3 }, 0.01, 1)
	for _, engine := range []sim.Engine{sim.Event, sim.Direct, sim.Occupancy} {
		res := simtest.Run(t, sys, sim.Options{Engine: engine})
		simtest.Near(t, res, wait, mean)
		simtest.Near(t, res, metric(result.Utilization, ""), 0.8)
		simtest.Near(t, res, metric(result.ResponseP99, ""), p99)
	}
}

func TestCentralLineIsMMc(t *testing.T) {
	sys := sim.System{Clusters: []sim.Cluster{{Servers: 2, Slots: 2}, {Servers: 1, Slots: 3}}, Arrivals: sim.Arrivals{Load: 0.7}, Policy: policy.Central{}}
	_, mean := erlangC(7, 4.9)
	res := simtest.Run(t, sys, sim.Options{})
	simtest.Near(t, res, wait, mean)
	simtest.Near(t, res, metric(result.Held, ""), 4.9*mean)
	simtest.Near(t, res, queue, 4.9/3)
	assert.InDelta(t, 1, value(t, res, metric(result.Share, "cluster1"))+value(t, res, metric(result.Share, "cluster2")), 1e-12)

	// With no room it is Erlang's loss system, whatever the sizes.
	sys = simtest.Farm(2, 1, policy.Central{Room: policy.NoRoom})
	sys.Size = dist.Uniform{Max: 2}
	simtest.Near(t, simtest.Run(t, sys, sim.Options{}), loss, 0.4)
}

func TestLeastWorkStartsEveryJobWhenOneLineWould(t *testing.T) {
	sys := sim.System{Clusters: []sim.Cluster{{Servers: 3, Slots: 4}}, Arrivals: sim.Arrivals{Load: 0.95}, Size: dist.LogNormal{Sigma: 1}}
	sys.Transient = &sim.Transient{Until: 200}
	var times [2][]float64
	for i, p := range []policy.Policy{policy.LeastWork{}, policy.Central{}} {
		sys.Policy = p
		times[i] = ends(observed(t, sys, sim.Options{Replications: 1})[0])
	}
	assert.InDeltaSlice(t, times[0], times[1], 1e-9)
}

func TestLineKeepsToItsLimitFromABacklog(t *testing.T) {
	sys := simtest.Farm(1, 0, policy.Central{Limit: 2, Room: 1})
	sys.Size, sys.Transient = dist.Deterministic{}, &sim.Transient{Until: 9, At: []float64{1.5, 2.5}, Start: 3}
	res, jobs := replay(t, sys, []float64{0.5, 0.5}, nil)
	assert.Equal(t, []float64{4}, ends(jobs))
	assert.Equal(t, 0.5, value(t, res, loss))
	assert.Equal(t, []float64{1, 0}, []float64{value(t, res, at(metric(result.Held, ""), 1.5)), value(t, res, at(metric(result.Held, ""), 2.5))})
}

func TestDelayIsInTheTimesAndInADispatchersOwnCount(t *testing.T) {
	for dispatchers, want := range map[int][]int{sim.TrueLengths: {0, 0, 1, 0, 0}, 0: {0, 1, 2, 1, 2}, 1: {0, 1, 2, 1, 2}} {
		var seen []int
		sys := simtest.Farm(1, 0, spy{&seen})
		sys.Delay, sys.View.Dispatchers, sys.Clusters[0].Buffer = dist.Deterministic{Mean: 1}, dispatchers, 1
		// The second job meets the full buffer at 1.5, and its refusal is back at 2.5.
		res, jobs := replay(t, sys, []float64{0, 0.5, 2.25, 4, 4}, []float64{2, 1, 0.5, 1, 1})
		assert.Equal(t, want, seen)
		assert.Equal(t, sim.Job{Start: 1, End: 4, Size: 2}, jobs[0])
		assert.InDelta(t, 0.4, value(t, res, loss), 1e-15)
	}
}

// Independent delays keep arrivals Poisson.
func TestRandomDelaysAddToMM1(t *testing.T) {
	sys := simtest.Farm(3, 0.5, policy.Random{})
	sys.Delay = dist.Exponential{Mean: 2}
	res := simtest.Run(t, sys, sim.Options{})
	simtest.Near(t, res, queue, 1)
	simtest.Near(t, res, wait, 1+2)
	simtest.Near(t, res, response, 2+4)
}

func TestHashKeepsAKeyOnOneServerAtEveryDispatcher(t *testing.T) {
	sys := simtest.Farm(50, 0, policy.Hash{})
	sys.View.Dispatchers, sys.Arrivals.Trace = 5, new(sim.Trace)
	for i := range 300 {
		sys.Arrivals.Trace.Times, sys.Arrivals.Trace.Keys = append(sys.Arrivals.Trace.Times, float64(i)), append(sys.Arrivals.Trace.Keys, int32(i%10))
	}
	var homes [2][10]int
	for run, jobs := range observed(t, sys, sim.Options{Replications: 2}) {
		for _, j := range jobs {
			homes[run][int(j.Arrival)%10] = j.Server
		}
		for _, j := range jobs {
			require.Equal(t, homes[run][int(j.Arrival)%10], j.Server)
		}
	}
	assert.NotEqual(t, homes[0], homes[1], "each replication has its own orders")
}

func TestOverloadOfRealServers(t *testing.T) {
	thrashing := policy.ThroughputFunc(func(n int) float64 { return 4 / math.Sqrt(float64(n)) })
	for want, spoil := range map[string]func(*sim.System){
		"throughput of a long queue":  func(s *sim.System) { s.Discipline, s.Clusters[0].Throughput = sim.PS, thrashing },
		"within the balancer's limit": func(s *sim.System) { s.Policy = policy.Central{Limit: 2} },
		"is 1.2 of what":              func(s *sim.System) { s.Policy, s.Delay = policy.Central{}, dist.Deterministic{Mean: 0.5} },
		"is 1.1 of what":              func(s *sim.System) { s.Policy, s.Clusters[0].Buffer, s.Arrivals.Load = policy.Central{}, 4, 1.1 },
		"the slowest servers (heavy)": func(s *sim.System) {
			s.Policy, s.Clusters = policy.RoundRobin{Weighted: true}, append(s.Clusters, sim.Cluster{Name: "heavy", Servers: 1, Slots: 4, Weight: 12})
		},
		"keys that hash to one server": func(s *sim.System) { s.Policy, s.Arrivals.Keys = policy.Hash{}, sim.Keys{Count: 100, Zipf: 2} },
	} {
		sys := sim.System{Clusters: []sim.Cluster{{Servers: 5, Slots: 4}}, Arrivals: sim.Arrivals{Load: 0.6}, Policy: policy.JSQ{}}
		spoil(&sys)
		_, err := sim.Run(t.Context(), sys, sim.Options{})
		require.ErrorIs(t, err, sim.ErrNoSteadyState, want)
		assert.ErrorContains(t, err, want)
	}
}

func TestRealServersRefuseWhatHasNoMeaning(t *testing.T) {
	falling := policy.ThroughputFunc(func(n int) float64 { return 100 - float64(n) })
	for want, spoil := range map[string]func(*sim.System){
		"buffer: 2 is less than the 4 slots":  func(s *sim.System) { s.Clusters[0].Buffer = 2 },
		"slots: has no meaning for a pool":    func(s *sim.System) { s.Policy = sharedServer(0) },
		"delay: needs a policy that picks":    func(s *sim.System) { s.Policy, s.Delay = policy.MDS{L: 3, K: 2}, dist.Exponential{} },
		"view: has no meaning for a balancer": func(s *sim.System) { s.Policy, s.View.Refresh = policy.Central{}, 2 },
		"throughput: does not go with":        func(s *sim.System) { s.Policy, s.Clusters[0].Throughput = policy.LeastWork{}, falling },
		"hash needs keys":                     func(s *sim.System) { s.Policy = policy.Hash{} },
		"policy.balance":                      func(s *sim.System) { s.Policy = policy.Hash{Balance: 0.5} },
		"throughput: must be a positive number": func(s *sim.System) {
			s.Discipline, s.Clusters[0].Throughput, s.Transient = sim.PS, falling, &sim.Transient{Until: 1, Start: 100}
		},
	} {
		sys := sim.System{Clusters: []sim.Cluster{{Servers: 5, Slots: 4}}, Arrivals: sim.Arrivals{Load: 0.6}, Policy: policy.JSQ{}}
		spoil(&sys)
		_, err := sim.Run(t.Context(), sys, sim.Options{})
		require.ErrorContains(t, err, want)
	}
	sys := unequal(policy.SQ{})
	sys.Clusters[0].Weight = 5
	res, _ := replay(t, sys, []float64{0}, nil)
	assert.Contains(t, simtest.Said(res), result.Unused)
}
