package bench

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim"
)

// fromEmpty times single runs on one core, and reports the time per job and per event.
func fromEmpty(b *testing.B, sys sim.System, until float64, engine sim.Engine) {
	sys.Transient = &sim.Transient{Until: until}
	jobs, events := int64(0), int64(0)
	for b.Loop() {
		effort := simtest.Run(b, sys, sim.Options{Replications: 1, Workers: 1, Engine: engine}).Effort[0]
		jobs, events = jobs+effort.Arrived, events+effort.Events
	}
	b.ReportMetric(float64(b.Elapsed())/float64(jobs), "ns/job")
	b.ReportMetric(float64(b.Elapsed())/float64(events), "ns/event")
}

// BenchmarkCodedRun is one run of the MDS paper: 10,000 servers to time 10.
func BenchmarkCodedRun(b *testing.B) {
	for _, code := range []policy.MDS{{L: 2, K: 1}, {L: 3, K: 2}, {L: 5, K: 3}, {L: 5, K: 4}} {
		b.Run(fmt.Sprintf("mds-%d-%d", code.L, code.K), func(b *testing.B) { fromEmpty(b, simtest.Farm(10_000, 0.9, code), 10, sim.Auto) })
	}
}

// BenchmarkEngines is SQ(2) at load 0.9 from empty, over 2 million jobs.
func BenchmarkEngines(b *testing.B) {
	for _, engine := range []sim.Engine{sim.Event, sim.Direct, sim.Occupancy} {
		for _, servers := range []int{1000, 100_000} {
			b.Run(fmt.Sprintf("%s/%d", engine, servers), func(b *testing.B) {
				fromEmpty(b, simtest.Farm(servers, 0.9, policy.SQ{}), 2e6/0.9/float64(servers), engine)
			})
		}
	}
}

// BenchmarkPolicies runs 100,000 servers at load 0.9, on the event engine and on the one that auto picks.
func BenchmarkPolicies(b *testing.B) {
	for _, engine := range []sim.Engine{sim.Event, sim.Auto} {
		for _, p := range []policy.Policy{policy.SQ{}, policy.JSQ{}, policy.JIQ{}, policy.LeastWork{}, policy.PeakEWMA{}} {
			b.Run(fmt.Sprintf("%s/%T", engine, p), func(b *testing.B) { fromEmpty(b, simtest.Farm(100_000, 0.9, p), 20, engine) })
		}
	}
}

// BenchmarkSystems is what real farms need of the event loop, at load 0.9 from empty, over 2 million jobs.
func BenchmarkSystems(b *testing.B) {
	sizes, dispatchers := dist.LogNormal{Sigma: 1}, sim.View{Dispatchers: 8}
	client := &sim.Client{Timeout: dist.Deterministic{Mean: 10}, Cancel: true, Retries: 1}
	for _, c := range []struct {
		name  string
		slots int
		sys   sim.System
	}{
		{"dispatchers", 1, sim.System{Policy: policy.SQ{}, Size: sizes, View: dispatchers}},
		{"sharing", 1, sim.System{Policy: policy.SQ{}, Discipline: sim.PS}},
		{"peak-ewma", 1, sim.System{Policy: policy.PeakEWMA{}}},
		{"least-work", 1, sim.System{Policy: policy.LeastWork{}}},
		{"slots", 8, sim.System{Policy: policy.SQ{}, Size: sizes}},
		{"clients", 8, sim.System{Policy: policy.SQ{}, Size: sizes, View: dispatchers, Delay: dist.Deterministic{Mean: 0.01}, Client: client}},
	} {
		for _, slots := range []int{1000, 100_000} {
			c.sys.Clusters, c.sys.Arrivals = []sim.Cluster{{Servers: slots / c.slots, Slots: c.slots}}, sim.Arrivals{Load: 0.9}
			b.Run(fmt.Sprintf("%s/%d", c.name, slots), func(b *testing.B) { fromEmpty(b, c.sys, 2e6/0.9/float64(slots), sim.Auto) })
		}
	}
}

// BenchmarkSmallFarms is the steady state of 50 servers with log-normal sizes, in many replications.
func BenchmarkSmallFarms(b *testing.B) {
	for _, p := range []policy.Policy{policy.JSQ{}, policy.PeakEWMA{}} {
		b.Run(fmt.Sprintf("%T", p), func(b *testing.B) {
			sys, jobs := simtest.Farm(50, 0.8, p), int64(0)
			sys.Size = dist.LogNormal{Sigma: 1}
			for b.Loop() {
				jobs += simtest.Run(b, sys, sim.Options{Replications: 100, Warmup: 200, Length: 2000, Workers: 1}).Effort[0].Arrived
			}
			b.ReportMetric(float64(b.Elapsed())/float64(jobs), "ns/job")
		})
	}
}

// BenchmarkMemory shows, as bytes per run, what longer runs and larger farms allocate in all.
func BenchmarkMemory(b *testing.B) {
	for _, engine := range []sim.Engine{sim.Event, sim.Direct, sim.Occupancy} {
		for _, size := range [][2]float64{{1e3, 1e6}, {1e3, 1e8}, {1e6, 2e7}} {
			b.Run(fmt.Sprintf("%s/servers=%.0e/jobs=%.0e", engine, size[0], size[1]), func(b *testing.B) {
				b.ReportAllocs()
				fromEmpty(b, simtest.Farm(int(size[0]), 0.9, policy.SQ{}), size[1]/0.9/size[0], engine)
			})
		}
	}
}

// BenchmarkTinyReplications is the cost of setting up a replication and taking it in.
func BenchmarkTinyReplications(b *testing.B) {
	sys := sim.System{Clusters: []sim.Cluster{{Servers: 1}}, Arrivals: sim.Arrivals{Load: 0.05}, Policy: policy.Random{}, Transient: &sim.Transient{Until: 1}}
	_, err := sim.Run(b.Context(), sys, sim.Options{Replications: b.N})
	require.NoError(b, err)
}

// BenchmarkTimeoutsThatNeverFire allocates as much for ten million as for one million.
func BenchmarkTimeoutsThatNeverFire(b *testing.B) {
	for _, jobs := range []float64{1e6, 1e7} {
		b.Run(fmt.Sprint(jobs), func(b *testing.B) {
			sys := sim.System{
				Clusters: []sim.Cluster{{Servers: 100}}, Arrivals: sim.Arrivals{Rate: 50}, Policy: policy.SQ{},
				Client: &sim.Client{Timeout: dist.Deterministic{Mean: 1e9}}, Transient: &sim.Transient{Until: jobs / 50},
			}
			b.ReportAllocs()
			for b.Loop() {
				_, err := sim.Run(b.Context(), sys, sim.Options{Replications: 1})
				require.NoError(b, err)
			}
		})
	}
}
