package policy_test

import (
	"context"
	"fmt"
	"log"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// firstIdle tries the servers in order, and falls back on the last.
type firstIdle struct{ servers int }

func (firstIdle) New(farm policy.Farm) (policy.Picker, error) { return firstIdle{farm.Servers()}, nil }

func (p firstIdle) Pick(view policy.View) int {
	server := 0
	for server < p.servers-1 && view.Len(server) > 0 {
		server++
	}
	return server
}

// With no waiting room this is Erlang's loss system, which loses 20% of these jobs.
func Example() {
	sys := sim.System{Clusters: []sim.Cluster{{Servers: 2, Buffer: 1}}, Arrivals: sim.Arrivals{Rate: 1}, Policy: firstIdle{}}
	res, err := sim.Run(context.Background(), sys, sim.Options{})
	if err != nil {
		log.Fatal(err)
	}
	loss, _ := res.Rows.Find(result.Simulation, result.Key{Metric: result.Loss})
	fmt.Printf("%.0f%% lost\n", 100*loss.Value)
	// Output: 20% lost
}
