// Command p99 validates an M/M/1/K queue, and prints the result as JSON.
package main

import (
	"context"
	"encoding/json"
	"log"
	"os"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

func main() {
	sys := sim.System{
		Clusters: []sim.Cluster{{Servers: 1, Buffer: 5}},
		Arrivals: sim.Arrivals{Load: 0.6},
		Policy:   policy.SQ{D: 1},
	}
	// Only this engine works percentiles out from the lengths that jobs found.
	opts := validate.Options{Sim: sim.Options{Engine: sim.Occupancy}}
	res, err := validate.Run(context.Background(), sys, opts)
	if err != nil {
		log.Fatal(err)
	}
	if err := json.NewEncoder(os.Stdout).Encode(res); err != nil {
		log.Fatal(err)
	}
}
