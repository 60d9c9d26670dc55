package scenario_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
)

func TestBalancersOwnNames(t *testing.T) {
	valid := inSchema(t)
	for kind, names := range map[string][]string{
		"jsq": {"least-conn", "least_conn", "leastconn"}, "sq": {"least-request", "least_request", "p2c", "random-two", "random_two"},
		"round-robin": {"roundrobin", "round_robin"}, "peak-ewma": {"peak_ewma"}, "least-work": {"least_work"},
	} {
		for _, name := range names {
			assert.Equal(t, mustRead(t, farm, "policy.kind="+kind).Fingerprint(), mustRead(t, farm, "policy.kind="+name).Fingerprint(), name)
			assert.NoError(t, valid([]byte(`{"policy": {"kind": "`+name+`"}}`)))
		}
	}
}

func TestAnOwnKindWinsOverABalancersName(t *testing.T) {
	reader := scenario.Reader{Kinds: []scenario.Kind{{Name: "least-conn", Defaults: policy.JIQ{}}, {Name: "round_robin", Defaults: policy.JIQ{}}}}
	for name, want := range map[string]policy.Policy{
		"least-conn": policy.JIQ{}, "least_conn": policy.JIQ{}, "round_robin": policy.JIQ{}, "round-robin": policy.RoundRobin{},
	} {
		c, err := ownCase(reader, "policy: {kind: "+name+"}", 0)
		require.NoError(t, err)
		assert.Equal(t, want, c.System.Policy, name)
	}
}

func TestNoDispatchersMeansTheTrueLengths(t *testing.T) {
	assert.Equal(t, sim.View{Dispatchers: sim.TrueLengths}, mustRead(t, farm, "view.dispatchers=0").System.View)
}
