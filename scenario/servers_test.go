package scenario_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim"
)

func TestClustersInheritSlotsAndThroughput(t *testing.T) {
	c, err := read(farm, "slots=4", "throughput=sqrt(n)", "servers=[{count: 1, weight: 5}, {count: 1, slots: 9}, {count: 1, throughput: 1.5}]")
	require.NoError(t, err)
	for i, want := range []float64{2, 3, 1.5} {
		assert.InDelta(t, want, c.System.Clusters[i].Capacity(), 1e-12)
	}
	assert.InDelta(t, 5, c.System.Clusters[0].Weight, 0)
	assert.NotPanics(t, func() { _ = map[sim.Cluster]bool{c.System.Clusters[0]: true} }, "a cluster stays comparable")
}

func TestBalancersAndDelayAreRead(t *testing.T) {
	for text, want := range map[string]policy.Policy{
		"{kind: round-robin, weighted: true}": policy.RoundRobin{Weighted: true},
		"{kind: sq, weighted: true}":          policy.SQ{D: 2, Weighted: true},
		"{kind: jsq, weighted: true}":         policy.JSQ{Weighted: true},
		"{kind: central}":                     policy.Central{},
		"{kind: central, room: 0}":            policy.Central{Room: policy.NoRoom},
		"{kind: central, limit: 2, room: 3}":  policy.Central{Limit: 2, Room: 3},
		"{kind: hash, balance: 1.25}":         policy.Hash{Balance: 1.25},
	} {
		c, err := read(farm, "policy="+text, "arrivals.keys={count: 9, zipf: 1}")
		require.NoError(t, err)
		assert.Equal(t, want, c.System.Policy)
		assert.Equal(t, sim.Keys{Count: 9, Zipf: 1}, c.System.Arrivals.Keys)
	}
	for text, want := range map[string]dist.Distribution{"0": nil, "0.5": dist.Deterministic{Mean: 0.5}, "{mean: 2}": dist.Exponential{Mean: 2}} {
		c, err := read(farm, "delay="+text)
		require.NoError(t, err)
		assert.Equal(t, want, c.System.Delay)
	}
}

func TestBadServersAndBalancersAreRefused(t *testing.T) {
	for set, want := range map[string]string{
		"slots=0":                           "slots: must be a whole number, 1 or more",
		"throughput=x":                      `throughput: "x" is not a variable`,
		"throughput=n-1":                    "throughput: must be a positive number",
		"servers=[{count: 1, weight: 0}]":   "every weight is 0",
		"delay=-1":                          "delay: must be a number, 0 or more",
		"delay=[1]":                         "delay: must be a number, or a map",
		"arrivals.keys={zipf: 1}":           "arrivals.keys.count: is missing",
		"policy={kind: hash}":               "hash needs keys",
		"policy={kind: hash, balance: 0.5}": "policy.balance: must be a factor of 1 or more",
		"policy={kind: central, room: -1}":  "policy.room: must be a whole number, 0 or more",
	} {
		_, err := read(farm, set)
		assert.ErrorContains(t, err, want)
	}
}

func TestUnusedKeysStayOutOfTheFingerprint(t *testing.T) {
	for _, kind := range []string{"round-robin", "sq", "jsq"} {
		c, err := read(farm, "policy.kind="+kind, "servers=[{count: 2}]")
		require.NoError(t, err)
		assert.NotRegexp(t, "slots|throughput|weight|delay|keys", string(c.JSON))
	}
}
