// Command library is the example of the README.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

func main() {
	sys := sim.System{
		Clusters: []sim.Cluster{{Servers: 1000}},
		Arrivals: sim.Arrivals{Load: 0.9},
		Policy:   policy.SQ{D: 2},
	}
	res, err := validate.Run(context.Background(), sys, validate.Options{})
	if err != nil {
		log.Fatal(err)
	}
	simulated, _ := res.Rows.Find(result.Simulation, result.Key{Metric: result.Queue})
	predicted, _ := res.Rows.Find(result.Refined, result.Key{Metric: result.Queue})
	fmt.Printf("mean queue %.2f, predicted %.2f: %s\n", simulated.Value, predicted.Value, res.Verdict)
}
