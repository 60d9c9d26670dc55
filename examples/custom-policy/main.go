// Command custom-policy validates a policy that lbsim does not ship: take a random
// server, and if it has Threshold jobs or more, take a second one unseen.
package main

import (
	"context"
	"log"
	"os"

	"github.com/lbsim/lbsim/fluid"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// SecondChance is the policy's configuration.
type SecondChance struct{ Threshold int }

// New makes the state of one dispatcher.
func (p SecondChance) New(farm policy.Farm) (policy.Picker, error) { return picker{p, farm}, nil }

type picker struct {
	SecondChance
	farm policy.Farm
}

func (p picker) Pick(view policy.View) int {
	if first := p.farm.Rand.IntN(p.farm.Servers()); view.Len(first) < p.Threshold {
		return first
	}
	return p.farm.Rand.IntN(p.farm.Servers())
}

// FluidModel lists the jumps of one cluster: at each level, a server comes or goes.
func (p SecondChance) FluidModel(l fluid.Layout) (fluid.Model, error) {
	var jumps []fluid.Jump
	for n := 1; n <= l.Levels(0); n++ {
		arrive := func(t float64, s []float64) float64 {
			tries := l.Tail(s, 0, p.Threshold) // the second try, which takes any server
			if n-1 < p.Threshold {
				tries++
			}
			return l.ArrivalRate(t) * tries * (l.Tail(s, 0, n-1) - l.Tail(s, 0, n))
		}
		depart := func(_ float64, s []float64) float64 { return l.ServiceRate(0) * (l.Tail(s, 0, n) - l.Tail(s, 0, n+1)) }
		jumps = append(jumps, fluid.Jump{Move: l.Move(0, n, +1), Rate: arrive}, fluid.Jump{Move: l.Move(0, n, -1), Rate: depart})
	}
	return fluid.FromJumps(l.Start(), jumps)
}

var system = sim.System{Clusters: []sim.Cluster{{Servers: 500}}, Arrivals: sim.Arrivals{Load: 0.8}, Policy: SecondChance{Threshold: 2}}

func main() {
	res, err := validate.Run(context.Background(), system, validate.Options{})
	if err == nil {
		err = res.WriteTable(os.Stdout)
	}
	if err != nil {
		log.Fatal(err)
	}
}
