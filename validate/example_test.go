package validate_test

import (
	"context"
	"fmt"
	"log"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

func ExampleRun() {
	sys := sim.System{Clusters: []sim.Cluster{{Servers: 500}}, Arrivals: sim.Arrivals{Load: 0.7}, Policy: policy.SQ{D: 2}}
	other := sys
	other.Policy = policy.SQ{D: 3}
	for _, against := range []*sim.System{nil, &other} {
		res, err := validate.Run(context.Background(), sys, validate.Options{Against: against})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(res.Verdict)
	}
	// Output:
	// pass
	// fail
}
