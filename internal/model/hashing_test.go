package model

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/system"
)

func hashing(t testing.TB, servers int, rate float64, keys system.Keys) *Model {
	t.Helper()
	m, err := New(system.System{Clusters: []policy.Cluster{{Servers: servers}}, Arrivals: system.Arrivals{Rate: rate, Keys: keys}, Policy: policy.Hash{}})
	require.NoError(t, err)
	return m
}

func TestEqualKeysOverloadAsTheBinomialSays(t *testing.T) {
	for _, c := range []struct {
		servers, keys, filling int
		within                 float64
	}{{60, 100, 10, 1e-6}, {1000, 100_000, 150, 1e-6}, {1000, 1_000_000, 1140, 0.1}, {2, 10_000_000, 5_005_000, 0.01}} {
		m := hashing(t, c.servers, float64(c.keys)/float64(c.filling), system.Keys{Count: c.keys})
		one := distuv.Binomial{N: float64(c.keys), P: 1 / float64(c.servers)}.Survival(float64(c.filling - 1))
		assert.InEpsilon(t, float64(c.servers)*one, m.HashOverload(), c.within, c)
	}
}

func TestHashOverloadIsTheShareOfOrdersThatOverload(t *testing.T) {
	const orders = 40_000
	for _, m := range []*Model{hashing(t, 100, 4, system.Keys{Count: 50, Zipf: 0.8}), hashing(t, 10, 4, system.Keys{Count: 500, Zipf: 1}), hashing(t, 10, 7.6, system.Keys{Count: 1000, Zipf: 0.3})} {
		bad := 0.0
		for seed := range uint64(orders) {
			if m.overloadsServer(seed) {
				bad++
			}
		}
		require.Greater(t, bad, 50.0)
		assert.InDelta(t, bad/orders, m.HashOverload(), 4*math.Sqrt(bad)/orders)
	}
}

func TestMoreServersNeverBringBackTheRefusal(t *testing.T) {
	before := 1.0
	for servers := 5; servers < 250; servers++ {
		m := hashing(t, servers, 4, system.Keys{Count: 50, Zipf: 0.8})
		chance := m.HashOverload()
		require.LessOrEqual(t, chance, before, servers)
		before = chance
		if _, err := m.Stability(); chance > mostHashOverload {
			require.ErrorIs(t, err, ErrNoSteadyState)
			require.ErrorContains(t, err, "balance")
		} else {
			require.NoError(t, err)
		}
	}
	assert.Less(t, before, mostHashOverload)
}

func TestAnOrderThatOverloadsIsDrawnAgain(t *testing.T) {
	m, redrawn := hashing(t, 189, 4, system.Keys{Count: 50, Zipf: 0.8}), 0
	for from := range uint64(5000) {
		seed, err := m.HashSeed(from)
		require.NoError(t, err)
		require.False(t, m.overloadsServer(seed))
		if seed != from {
			redrawn++
		}
	}
	assert.Positive(t, redrawn)
}

func BenchmarkHashOverload(b *testing.B) {
	m := hashing(b, 200, 100, system.Keys{Count: 10_000_000, Zipf: 0.7})
	for b.Loop() {
		m.HashOverload()
	}
}
