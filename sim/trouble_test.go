package sim_test

import (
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
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

func TestAttemptsOneByOne(t *testing.T) {
	timeout := dist.Deterministic{Mean: 2}
	for name, c := range map[string]struct {
		client   sim.Client
		ends     []float64
		attempts float64
	}{
		// The second job waits behind the first, which takes 3.
		"served in vain": {sim.Client{Timeout: timeout}, nil, 1},
		"cancelled":      {sim.Client{Timeout: timeout, Cancel: true}, []float64{2.5}, 1},
		"retried":        {sim.Client{Timeout: timeout, Cancel: true, Retries: 2}, []float64{2.5}, 2},
		"reply in time":  {sim.Client{Timeout: dist.Deterministic{Mean: 3}}, []float64{3, 3.5}, 1},
	} {
		sys := simtest.Farm(1, 0, policy.Random{})
		sys.Client = &c.client
		res, jobs := replay(t, sys, []float64{0, 1}, []float64{3, 0.5})
		assert.Equal(t, c.ends, ends(jobs), name)
		assert.Equal(t, c.attempts, value(t, res, metric(result.Attempts, "")), name)
	}
}

func TestTimeoutFreesTheDispatchersCountAndIsHeard(t *testing.T) {
	d := new(diary)
	sys := simtest.Farm(1, 0, only(d))
	sys.Client = &sim.Client{Timeout: dist.Deterministic{Mean: 2}}
	replay(t, sys, []float64{0}, []float64{5})
	assert.Equal(t, []string{"size 5", "server 0 took 2 at 2"}, d.lines)

	var seen []int
	sys.Policy, sys.View.Dispatchers = spy{&seen}, 1
	replay(t, sys, []float64{0, 1, 2, 6}, []float64{5, 0.1, 0.1, 1})
	assert.Equal(t, []int{0, 1, 1, 0}, seen)
}

// Every attempt is refused, so 10 tokens and a tenth of one for each later job are all the retries there are.
func TestBudgetBoundsRetries(t *testing.T) {
	sys := simtest.Farm(1, 0, policy.Random{})
	sys.Client, sys.Incidents = &sim.Client{Retries: 3, Budget: 0.1}, []sim.Incident{{Down: true}}
	var times []float64
	for i := range 101 {
		times = append(times, float64(i))
	}
	res, _ := replay(t, sys, times, nil)
	assert.Equal(t, 1.0, value(t, res, loss))
	assert.InDelta(t, (101+10+10)/101., value(t, res, metric(result.Attempts, "")), 1e-12)
}

// The server is down until 1, and the one retry comes at a uniform time up to 4.
func TestBackoffIsUniform(t *testing.T) {
	sys := simtest.Farm(1, 0, policy.Random{})
	sys.Arrivals.Trace, sys.Size = &sim.Trace{Times: []float64{0}}, dist.Deterministic{}
	sys.Client, sys.Incidents = &sim.Client{Retries: 1, Backoff: 4}, []sim.Incident{{Until: 1, Down: true}}
	res := simtest.Run(t, sys, sim.Options{Replications: 4000})
	simtest.Near(t, res, loss, 0.25)
	simtest.Near(t, res, wait, 2.5)
}

func TestSpeedsMultiplyAndAServerThatGoesDownRefusesWhatItHolds(t *testing.T) {
	for _, discipline := range []sim.Discipline{sim.FIFO, sim.PS, sim.SRPT, sim.LAS} {
		sys := simtest.Farm(1, 0, policy.LeastWork{})
		sys.Discipline = discipline
		sys.Incidents = []sim.Incident{{From: 1, Until: 5, Speed: 0.5}, {From: 3, Until: 7, Speed: 0.25}, {From: 21, Until: 22, Down: true}}
		res, jobs := replay(t, sys, []float64{0, 20, 20, 21.5, 22}, []float64{3, 2, 2, 1, 1})
		assert.InDeltaSlice(t, []float64{7.25, 23}, ends(jobs), 1e-12, discipline)
		assert.InDelta(t, 0.6, value(t, res, loss), 1e-12)
	}
}

func TestLeastWorkGoesByThePresentSpeeds(t *testing.T) {
	sys := unequal(policy.LeastWork{})
	sys.Clusters[0].Speed = 1
	sys.Incidents = []sim.Incident{{From: 1, Cluster: "slow", Speed: 0.1}}
	for seed := range uint64(10) {
		sys.Arrivals.Trace = &sim.Trace{Times: []float64{0, 0, 2}, Sizes: []float64{3, 5, 1}}
		jobs := observed(t, sys, sim.Options{Seed: seed, Replications: 1})[0]
		assert.Zero(t, jobs[slices.IndexFunc(jobs, func(j sim.Job) bool { return j.Arrival == 2 })].Server)
	}
}

// released is a user's picker that knows only what the first release offered.
type released struct{ farm policy.Farm }

func (released) New(farm policy.Farm) (policy.Picker, error) { return released{farm}, nil }

func (r released) Pick(view policy.View) int {
	if last := r.farm.Servers() - 1; view.Len(last) == 0 {
		return last
	}
	return r.farm.Rand.IntN(r.farm.Servers())
}

var singleServerPolicies = []policy.Policy{
	policy.Random{}, policy.Random{Weighted: true}, policy.RoundRobin{}, policy.RoundRobin{Weighted: true}, policy.SQ{D: 3, Distinct: true},
	policy.SQ{Weighted: true}, policy.JSQ{}, policy.JSQ{Weighted: true}, policy.JIQ{}, policy.LeastWork{}, policy.LeastWork{D: 3, Distinct: true}, policy.PeakEWMA{},
	policy.CBS{Samples: []int{1, 2}}, policy.Central{}, policy.Central{Limit: 3, Room: 2}, policy.Hash{}, policy.Hash{Balance: 1.25}, released{},
}

func TestEveryPolicyShunsADeadServerOnceItIsNoticed(t *testing.T) {
	for _, p := range singleServerPolicies {
		sys := sim.System{
			Clusters: []sim.Cluster{{Servers: 2, Speed: 2}, {Name: "lone", Servers: 1}}, Policy: p,
			Arrivals:  sim.Arrivals{Load: 0.5, Keys: sim.Keys{Count: 500}},
			Incidents: []sim.Incident{{From: 20, Until: 60, Cluster: "lone", Down: true}}, Health: new(20.0),
			Transient: &sim.Transient{Until: 120}, Measure: sim.Measure{Window: 20},
		}
		res := simtest.Run(t, sys, sim.Options{Replications: 5})
		lone := func(m result.Metric, end float64) float64 {
			row, _ := res.Rows.Find(result.Simulation, at(metric(m, "lone"), end))
			return row.Value
		}
		assert.Equal(t, 1.0, lone(result.Loss, 40), "%#v feeds it until it is noticed", p)
		assert.Zero(t, lone(result.Loss, 60), "%#v", p)
		if _, waitsInLine := p.(policy.Central); !waitsInLine { // a job of this window may be sent in the next
			assert.Zero(t, lone(result.Share, 80), "%#v has not noticed that it is back", p)
		}
		assert.Positive(t, lone(result.Share, 120), "%#v", p)
	}
}

// With one of five servers left out, the rest are a farm of four.
func TestPolicyActsAsIfTheOthersWereTheFarm(t *testing.T) {
	sys := simtest.Farm(5, 0, policy.SQ{})
	sys.Arrivals.Rate, sys.Clusters[0].Buffer, sys.Transient = 3.6, 3, &sim.Transient{Until: 3000}
	sys.Incidents, sys.Health, sys.Measure.Window = []sim.Incident{{Servers: []int{1}, Down: true}}, new(0.0), 1500
	want, err := exact.Farm{Clusters: []exact.Cluster{{Servers: 4, Buffer: 3}}, Rate: 3.6, Routing: exact.Routing{Draws: 2}}.Solve(t.Context())
	require.NoError(t, err)
	res := simtest.Run(t, sys, sim.Options{Replications: 30})
	simtest.Near(t, res, at(loss, 3000), want.Loss)
	simtest.Near(t, res, at(response, 3000), want.Response)
}

func TestRoundRobinsCreditStandsStillAndAllAreUsedIfAllAreOut(t *testing.T) {
	sys := simtest.Farm(3, 0, policy.RoundRobin{})
	sys.Health, sys.Size = new(1.0), dist.Deterministic{Mean: 0.1}
	// Each is back before it is left out, so no job is refused.
	sys.Incidents = []sim.Incident{{From: 0.5, Until: 0.6, Down: true}, {From: 1.2, Until: 1.3, Servers: []int{2}, Down: true}}
	_, jobs := replay(t, sys, []float64{0, 1.55, 2.21, 2.22, 3, 4, 5}, nil)
	var servers []int
	for _, j := range jobs {
		servers = append(servers, j.Server)
	}
	assert.Equal(t, []int{0, 1, 0, 1, 2, 0, 1}, servers)
}

func TestCollapseIsNoSteadyStateAndItsRiskAWarning(t *testing.T) {
	sys := simtest.Farm(100, 0.9, policy.SQ{})
	sys.Client = &sim.Client{Timeout: dist.Deterministic{Mean: 2}, Retries: 3}
	for _, opts := range []sim.Options{{Memory: 2e7}, {Memory: 2e7, Replications: 20, Warmup: 1000, Length: 1000}} {
		_, err := sim.Run(t.Context(), sys, opts)
		require.ErrorIs(t, err, sim.ErrNoSteadyState)
		require.ErrorContains(t, err, "retry storm")
	}
	sys.Arrivals.Load, sys.Client.Timeout = 0.3, dist.Deterministic{Mean: 20}
	opts := sim.Options{Replications: 2, Warmup: 50, Length: 50}
	assert.Contains(t, simtest.Said(simtest.Run(t, sys, opts)), result.MayBeMetastable)
	sys.Client.Budget = 0.2
	assert.NotContains(t, simtest.Said(simtest.Run(t, sys, opts)), result.MayBeMetastable)
}

func TestTimeoutsThatNeverFireTakeNoMemory(t *testing.T) {
	sys := simtest.Farm(100, 0.5, policy.Random{})
	sys.Client, sys.Transient = &sim.Client{Timeout: dist.Uniform{Min: 1e9, Max: 2e9}}, &sim.Transient{Until: 1e4}
	// The budget counts timers, and would hold a hundredth of these.
	res := simtest.Run(t, sys, sim.Options{Replications: 1, Memory: 1e6})
	assert.Greater(t, res.Effort[0].Finished, int64(4e5))
	assert.Zero(t, res.Effort[0].Lost)
}

// someMix draws a system with any features that go together, on a trace.
func someMix(rt *rapid.T) sim.System {
	pick := func(name string, n int) int { return rapid.IntRange(0, n-1).Draw(rt, name) }
	sys := sim.System{Policy: rapid.SampledFrom(singleServerPolicies).Draw(rt, "policy"), Arrivals: sim.Arrivals{Trace: new(sim.Trace), Keys: sim.Keys{Count: 9}}}
	for range 2 {
		sys.Clusters = append(sys.Clusters, sim.Cluster{Servers: 2 + pick("servers", 2), Speed: 0.5 * float64(1+pick("speed", 3))})
	}
	// Tenths make many events fall on one instant.
	rand := dist.NewStream(rapid.Uint64().Draw(rt, "seed"), 0, dist.Arrivals)
	for tenths := 0; tenths < 400; tenths += rand.IntN(5) {
		sys.Arrivals.Trace.Times = append(sys.Arrivals.Trace.Times, float64(tenths)/10)
	}
	laws := []dist.Distribution{nil, dist.Deterministic{Mean: 0.3}, dist.Exponential{Mean: 0.4}, dist.Deterministic{Mean: 2}}
	changes := []func(*sim.System){
		func(s *sim.System) { s.Size = laws[pick("size", 4)] },
		func(s *sim.System) { s.Clusters[0].Slots = 1 + pick("slots", 3) },
		func(s *sim.System) {
			s.Clusters[1].Throughput = policy.ThroughputFunc(func(n int) float64 { return math.Sqrt(float64(n)) })
		},
		func(s *sim.System) { s.Clusters[pick("buffered", 2)].Buffer = 3 },
		func(s *sim.System) { *s = schedulers(*s)[pick("discipline", 8)] },
		func(s *sim.System) {
			s.Classes = []policy.Class{{Size: laws[pick("class size", 4)]}, {Ring: pick("ring", 3)}}
		},
		func(s *sim.System) {
			s.View = sim.View{Refresh: 0.5 * float64(pick("refresh", 2)), Dispatchers: pick("dispatchers", 3)}
		},
		func(s *sim.System) { s.Delay = laws[pick("delay", 3)] },
		func(s *sim.System) {
			s.Client = &sim.Client{Timeout: laws[pick("timeout", 4)], Retries: pick("retries", 3), Backoff: float64(pick("backoff", 2)), Budget: float64(pick("budget", 2)) / 5}
			s.Client.Cancel = s.Client.Timeout != nil && pick("cancel", 3) > 0
		},
		func(s *sim.System) {
			s.Incidents = append(s.Incidents, sim.Incident{From: 5, Until: 25, Cluster: "cluster1", Speed: 0.3})
		},
		func(s *sim.System) {
			s.Incidents = append(s.Incidents, sim.Incident{From: 10, Until: 20, Servers: []int{0, 3}, Down: true}, sim.Incident{From: 15, Until: 16, Down: true})
			s.Health = []*float64{nil, new(0.0), new(2.0)}[pick("health", 3)]
		},
	}
	for _, change := range changes {
		changed := sys
		changed.Clusters = slices.Clone(sys.Clusters)
		change(&changed)
		if _, err := changed.Resolve(); err == nil && rapid.Bool().Draw(rt, "taken") {
			sys = changed
		}
	}
	return sys
}

// timeInFarm returns the time that all jobs spent at servers or in the line, where that
// follows from what an observer sees: a job is there without a break, and a lost one for all its timeouts.
func timeInFarm(sys sim.System, jobs []sim.Job, lost int64) (time float64, known bool) {
	features := sys.Features()
	for _, j := range jobs {
		time += j.End - j.Arrival
	}
	if delay, constant := sys.Delay.(dist.Deterministic); constant && sys.Client == nil {
		time -= 2 * delay.Mean * float64(len(jobs))
	} else if sys.Delay != nil {
		return 0, false
	}
	refuses := slices.Contains(features, "buffer") || sys.Policy == policy.Central{Limit: 3, Room: 2} ||
		slices.ContainsFunc(sys.Incidents, func(i sim.Incident) bool { return i.Down })
	c := sys.Client
	if c == nil || c.Timeout == nil {
		return time, !refuses || sys.Incidents == nil && c == nil // a job that finds no room is never there
	}
	timeout, constant := c.Timeout.(dist.Deterministic)
	return time + float64(lost)*float64(1+c.Retries)*timeout.Mean, constant && c.Cancel && c.Backoff == 0 && c.Budget == 0 && !refuses
}

// At the end of a trace the engine also checks that no job, slot, timer or count is left, or was freed twice.
func TestMixesOfAllFeaturesAccountForEveryJob(t *testing.T) {
	littles, mixes := 0, 0
	property.Check(t, 600, func(rt *rapid.T) {
		sys := someMix(rt)
		var jobs []sim.Job
		res, err := sim.Run(t.Context(), sys, sim.Options{Replications: 1, Engine: sim.Event, Observe: func(int) func(sim.Job) {
			return func(j sim.Job) { jobs = append(jobs, j) }
		}})
		require.NoError(rt, err)
		effort := res.Effort[0]
		require.Equal(rt, int64(len(sys.Arrivals.Trace.Times)), int64(len(jobs))+effort.Lost)
		for _, j := range jobs {
			require.True(rt, j.Arrival <= j.Start+1e-9 && j.Start <= j.End+1e-9, "%+v", j)
		}
		if want, known := timeInFarm(sys, jobs, effort.Lost); known {
			littles++
			held, _ := res.Rows.Find(result.Simulation, metric(result.Held, ""))
			require.InEpsilon(rt, want, (value(t, res, queue)*float64(sys.Servers())+held.Value)*effort.Length, 1e-9)
		}
		if mixes++; mixes%5 == 0 { // these six runs are most of the work
			assert.Equal(t, simtest.Run(t, sys, sim.Options{Replications: 3, Workers: 1}), simtest.Run(t, sys, sim.Options{Replications: 3, Workers: 3}))
		}
	})
	assert.Greater(t, littles, 100, "Little's law was tried")
}

// The load is below 1/3, but half of the jobs go to a quarter of the capacity.
func TestStormInOneClusterIsWarnedOf(t *testing.T) {
	sys := sim.System{
		Clusters: []sim.Cluster{{Servers: 50, Speed: 3}, {Servers: 50}}, Arrivals: sim.Arrivals{Load: 0.32}, Policy: policy.Random{},
		Client: &sim.Client{Timeout: dist.Deterministic{Mean: 12}, Retries: 2},
	}
	assert.Contains(t, simtest.Said(simtest.Run(t, sys, sim.Options{Replications: 2, Warmup: 50, Length: 50})), result.MayBeMetastable)
}
