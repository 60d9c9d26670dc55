package sim_test

import (
	"fmt"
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
	"github.com/lbsim/lbsim/system"
)

func service(name string, servers int, size float64, calls ...sim.Call) sim.Service {
	return sim.Service{Name: name, Clusters: []sim.Cluster{{Servers: servers}}, Size: dist.Exponential{Mean: size}, Policy: policy.Random{}, Calls: calls}
}

func network(rate float64, top sim.Service, services ...sim.Service) sim.System {
	top.Arrivals.Rate, top.Services = rate, services
	return sim.System(top)
}

var longRun = sim.Options{Replications: 20, Warmup: 200, Length: 4000}

// Two M/M/1 queues that get the same arrivals take (12 − ρ) / 8 times one of them (Flatto and Hahn).
func TestForkAndJoin(t *testing.T) {
	top, leaf := service("", 1, 1e-6, sim.Call{To: "leaf", Fanout: 2}), service("leaf", 2, 1)
	top.NonBlocking, leaf.Policy = true, policy.RoundRobin{}
	simtest.Near(t, simtest.Run(t, network(0.5, top, leaf), longRun), result.Key{Metric: result.Response}, 2.875)
}

// A held slot makes an M/G/1 queue whose service is the own work, the call and the wait.
func TestABlockedSlotIsHeldThroughItsCalls(t *testing.T) {
	for _, discipline := range []sim.Discipline{sim.FIFO, sim.LIFO} {
		top := service("", 1, 0.2, sim.Call{To: "db"}, sim.Call{Wait: dist.Deterministic{Mean: 0.3}})
		top.Discipline = discipline
		res := simtest.Run(t, network(0.6, top, service("db", 1, 0.5)), longRun)
		const response = 1 + 0.6*(1+0.04+0.25)/(2*0.4)
		simtest.Near(t, res, result.Key{Metric: result.Response}, response)
		simtest.Near(t, res, result.Key{Metric: result.Utilization}, 0.6)
		assert.InEpsilon(t, 0.5/simulated(t, res, result.Response, ""), simulated(t, res, result.TimeShare, "db"), 0.02)
		assert.Equal(t, result.All, res.Effort[0].Bottleneck)
	}
}

func TestBadGraphsAreRefusedByName(t *testing.T) {
	to := func(name string, fanout int) sim.Call { return sim.Call{To: name, Fanout: fanout} }
	var deep []sim.Service
	for i := range 101 {
		deep = append(deep, service(fmt.Sprint("s", i), 1, 1, to(fmt.Sprint("s", i+1), 1)))
	}
	deep[100].Calls = nil
	for want, sys := range map[string]sim.System{
		"cycle: a → b → a":     network(0.1, service("", 1, 1, to("a", 1)), service("a", 1, 1, to("b", 1)), service("b", 1, 1, to("a", 1))),
		`no service "bd"`:      network(0.1, service("", 1, 1, to("bd", 1)), service("db", 1, 1)),
		"b: is never called":   network(0.1, service("", 1, 1, to("a", 1)), service("a", 1, 1), service("b", 1, 1)),
		"visits":               network(0.1, service("", 1, 1, to("a", 2000)), service("a", 1, 1, to("b", 2000)), service("b", 1, 1)),
		"deeper":               network(0.1, service("", 1, 1, to("s0", 1)), deep...),
		"(in the service db)":  network(0.1, service("", 1, 1, to("db", 20)), service("db", 1, 1)),
		"services.db.servers.": network(0.1, service("", 1, 1, to("db", 1)), service("db", 0, 1)),
	} {
		_, err := sim.Run(t.Context(), sys, sim.Options{})
		assert.ErrorContains(t, err, want)
	}
}

func TestAHeavyTailInAServiceLeavesItsCallersNoMean(t *testing.T) {
	db := service("db", 4, 1)
	db.Size = dist.Pareto{Shape: 1.5, Mean: 1}
	res := simtest.Run(t, network(1, service("", 100, 1, sim.Call{To: "db"}), db), longRun)
	for _, group := range []string{result.All, "db"} {
		_, found := res.Rows.Find(result.Simulation, result.Key{Metric: result.Response, Group: group})
		assert.False(t, found, group)
	}
}

func drawService(t *rapid.T, number, count int, troubled bool) sim.Service {
	s := service(fmt.Sprint("s", number), 3, 0.1)
	s.Clusters[0].Slots, s.NonBlocking = rapid.IntRange(1, 3).Draw(t, "slots"), maybe(t, "free")
	s.Policy = rapid.SampledFrom(append([]policy.Policy{policy.LeastWork{}, policy.Prequal{}}, onePickers...)).Draw(t, "policy")
	s.Discipline = rapid.SampledFrom([]sim.Discipline{sim.FIFO, sim.PS, sim.SRPT, sim.LIFO}).Draw(t, "discipline")
	for to := number + 1; to < count; to++ {
		if to == number+1 || maybe(t, "calls") {
			fanout := rapid.IntRange(1, 2).Draw(t, "fanout")
			s.Calls = append(s.Calls, sim.Call{To: fmt.Sprint("s", to), Fanout: fanout, Need: rapid.IntRange(1, fanout).Draw(t, "need")})
		}
	}
	if maybe(t, "waits") {
		s.Calls, s.Delay = append(s.Calls, sim.Call{Wait: dist.Exponential{Mean: 0.1}, Chance: 0.5}), dist.Exponential{Mean: 0.02}
	}
	if _, readsWork := s.Policy.(policy.LeastWork); number > 0 && !readsWork && maybe(t, "sidecars") {
		s.View.Dispatchers = system.Callers
	}
	if maybe(t, "scales") {
		s.Autoscale = &sim.Autoscale{Scaler: policy.HPA{Target: 0.3, Hold: 2}, Max: 6, Every: 1, Startup: 0.5}
	}
	if troubled && rapid.IntRange(0, 4).Draw(t, "pieces") == 0 {
		s.Policy, s.Delay, s.Autoscale = policy.RRK{L: 3, K: 2, Hedge: 0.3}, nil, nil
		return s
	}
	if troubled && maybe(t, "client") {
		s.Client = &sim.Client{Timeout: dist.Exponential{Mean: 1}, Cancel: maybe(t, "cancel"), Retries: 1, Elsewhere: true}
		s.Eject = &sim.Eject{Failures: 2, Time: 1}
	}
	if troubled && maybe(t, "outage") {
		s.Incidents, s.Clusters[0].Buffer = []sim.Incident{{From: 5, Until: 12, Servers: []int{0, 1}, Down: true}}, 5
	}
	return s
}

// The loop itself checks, at the end of a trace, that no job, slot, timer or call is left.
func TestRandomGraphsBalanceTheirBooks(t *testing.T) {
	trace := keyedTrace(60, 2)
	property.Check(t, 400, func(rt *rapid.T) {
		count, troubled := rapid.IntRange(2, 4).Draw(rt, "services"), maybe(rt, "troubled")
		all, visits := make([]sim.Service, count), map[string]float64{"s0": 1}
		for i := range all {
			all[i] = drawService(rt, i, count, troubled)
			for _, call := range all[i].Calls {
				visits[call.To] += visits[all[i].Name] * float64(call.Fanout)
			}
		}
		sys := sim.System(all[0])
		sys.Arrivals.Trace, sys.Services, sys.Size = trace, all[1:], nil
		res, err := sim.Run(t.Context(), sys, sim.Options{Replications: 1})
		require.NoError(rt, err)
		assert.Equal(rt, int64(60), res.Effort[0].Finished+res.Effort[0].Lost)
		for i := 1; i < count && !troubled; i++ {
			assert.InEpsilon(rt, visits[all[i].Name]*simulated(t, res, result.Goodput, ""), simulated(t, res, result.Goodput, all[i].Name), 1e-9)
		}
	})
}
