package secondchance

import (
	"testing"

	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

var system = sim.System{Clusters: []sim.Cluster{{Servers: 500}}, Arrivals: sim.Arrivals{Load: 0.8}, Policy: Policy{Threshold: 2}}

func TestSecondChanceMeetsItsFluidModel(t *testing.T) {
	validate.Require(t, system, validate.Options{})
}
