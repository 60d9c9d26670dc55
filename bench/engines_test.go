package bench

import (
	"fmt"
	"testing"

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
