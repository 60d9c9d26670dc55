package validate_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// centralServer is example 8.3 of Bolch, Greiner, de Meer and Trivedi, "Queueing Networks and Markov Chains".
func centralServer() sim.System {
	sys := sim.System{
		Clusters: []sim.Cluster{{Servers: 1}}, Arrivals: sim.Arrivals{Users: &sim.Users{Count: 6}}, Policy: policy.Random{},
		Size: dist.Exponential{Mean: 0.02}, NonBlocking: true,
	}
	for i, name := range []string{"a", "b", "c"} {
		sys.Calls = append(sys.Calls, sim.Call{To: name, Chance: []float64{0.4, 0.2, 0.1}[i]})
		sys.Services = append(sys.Services, sim.Service{Name: name, Clusters: sys.Clusters, Size: dist.Exponential{Mean: 0.2 * float64(i+1)}, Policy: sys.Policy})
	}
	return sys
}

func TestNetworksOfProductForm(t *testing.T) {
	sys := centralServer()
	res := validate.Require(t, sys, validate.Options{Sim: sim.Options{Replications: 20, Warmup: 50, Length: 1000}})
	assert.InDelta(t, 9.92, simtest.Row(t, res, result.Exact, result.Key{Metric: result.Goodput}).Value, 0.001)
	assert.InDelta(t, 2.261, simtest.Row(t, res, result.Exact, result.Key{Metric: result.Queue, Group: "a"}).Value, 0.001)

	sys.Arrivals = sim.Arrivals{Rate: 6}
	sys.Services[0].Clusters, sys.Services[0].Delay = []sim.Cluster{{Servers: 2, Slots: 2}, {Servers: 1, Speed: 0.5}}, dist.Deterministic{Mean: 0.1}
	sys.Services[0].Calls, sys.Services[0].NonBlocking = []sim.Call{{To: "c", Chance: 0.1}, {Wait: dist.Deterministic{Mean: 0.3}}}, true
	validate.Require(t, sys, validate.Options{})
}

func TestAnyOtherNetworkHasItsFlowsChecked(t *testing.T) {
	sys := centralServer()
	sys.NonBlocking, sys.Calls[0].Fanout = false, 2
	res, err := validate.Run(t.Context(), sys, validate.Options{})
	require.NoError(t, err)
	assert.Equal(t, result.Inconclusive, res.Verdict)
	assert.Len(t, res.Checks, 8, "a rate and a queue for each farm")
	for _, c := range res.Checks {
		assert.Equal(t, result.Pass, c.Verdict, c.Label())
	}
}

func TestAnExpectationCanFail(t *testing.T) {
	for want, e := range map[result.Verdict]validate.Expectation{
		result.Pass:         {Key: result.Key{Metric: result.Response}, Value: 2},
		result.Fail:         {Key: result.Key{Metric: result.Response}, Value: 2.1, Margin: 0.01},
		result.Inconclusive: {Key: result.Key{Metric: result.Hits}, Value: 0.5},
	} {
		res, err := validate.Run(t.Context(), simtest.Farm(4, 0.5, policy.Random{}), validate.Options{Expect: []validate.Expectation{e}})
		require.NoError(t, err)
		assert.Equal(t, want, res.Verdict)
	}
}
