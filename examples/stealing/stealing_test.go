package stealing_test

import (
	"testing"

	"github.com/lbsim/lbsim/examples/stealing"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// The value is that of the limit, and the margin is for the finite farm.
func TestThePapersResponse(t *testing.T) {
	sys := sim.System{Clusters: []sim.Cluster{{Servers: 512}}, Arrivals: sim.Arrivals{Load: 0.9}, Policy: stealing.Policy{Tries: 1}}
	validate.Require(t, sys, validate.Options{
		Sim:    sim.Options{Replications: 20, Warmup: 300, Length: 300},
		Expect: []validate.Expectation{{Key: result.Key{Metric: result.Response}, Value: 3.541, Margin: 0.012}},
	})
}
