package sim_test

import (
	"context"
	"fmt"
	"log"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

func ExampleRun() {
	sys := sim.System{Clusters: []sim.Cluster{{Servers: 1000}}, Arrivals: sim.Arrivals{Load: 0.9}, Policy: policy.SQ{D: 2}}
	res, err := sim.Run(context.Background(), sys, sim.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	row, _ := res.Rows.Find(result.Simulation, result.Key{Metric: result.Tail, Level: 1})
	fmt.Printf("%.2f of the servers are busy\n", row.Value)
	// Output: 0.90 of the servers are busy
}

func ExampleOptions_observe() {
	sys := sim.System{
		Clusters: []sim.Cluster{{Servers: 1}}, Policy: policy.Random{},
		Arrivals: sim.Arrivals{Trace: &sim.Trace{Times: []float64{0, 1}, Sizes: []float64{3, 1}}},
	}
	_, err := sim.Run(context.Background(), sys, sim.Options{Replications: 1, Observe: func(int) func(sim.Job) {
		return func(j sim.Job) { fmt.Println("slowdown", (j.End-j.Arrival)/j.Size) }
	}})
	if err != nil {
		log.Fatal(err)
	}
	// Unordered output:
	// slowdown 1
	// slowdown 3
}

// Earliest deadline first, where a job is due three times its size after it arrives.
func ExampleSystem_order() {
	sys := sim.System{
		Clusters: []sim.Cluster{{Servers: 1}}, Policy: policy.Random{},
		Arrivals: sim.Arrivals{Trace: &sim.Trace{Times: []float64{0, 1, 2}, Sizes: []float64{4, 3.8, 1}}},
	}
	sys.Order = &policy.Order{
		Rank:       func(job policy.Job) float64 { return job.Arrival + 3*job.Size },
		Preemptive: true,
	}
	_, err := sim.Run(context.Background(), sys, sim.Options{Replications: 1, Observe: func(int) func(sim.Job) {
		return func(j sim.Job) { fmt.Printf("the job of time %g ends at %.1f\n", j.Arrival, j.End) }
	}})
	if err != nil {
		log.Fatal(err)
	}
	// Unordered output:
	// the job of time 2 ends at 3.0
	// the job of time 0 ends at 5.0
	// the job of time 1 ends at 8.8
}
