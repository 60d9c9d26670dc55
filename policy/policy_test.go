package policy_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/policy"
)

type lengths []int

func (l lengths) Len(server int) int { return l[server] }

func (lengths) Now() float64 { return 0 }

func farm(clusters ...policy.Cluster) policy.Farm {
	return policy.Farm{Clusters: clusters, MeanSize: 1, Rand: dist.NewStream(1, 0, dist.Routing)}
}

func equal(servers int) policy.Farm { return farm(policy.Cluster{Servers: servers, Speed: 1}) }

// assertShares checks how often each server is picked from a fixed view.
func assertShares(t *testing.T, p policy.Policy, f policy.Farm, view lengths, want ...float64) {
	t.Helper()
	const picks = 40_000
	picker, err := p.New(f)
	require.NoError(t, err)
	if w, ok := picker.(policy.Watcher); ok {
		for server, n := range view {
			w.Changed(server, 0, n)
		}
	}
	counts := make([]float64, len(view))
	for range picks {
		if s, ok := picker.(policy.Splitter); ok {
			for _, server := range s.Split(view).Servers {
				counts[server]++
			}
		} else {
			counts[picker.Pick(view)]++
		}
	}
	for server, share := range want {
		assert.InDelta(t, share, counts[server]/picks, 4.5*math.Sqrt(share*(1-share)/picks), "%T%v, server %d", p, p, server)
	}
}

func TestTiesAreUniform(t *testing.T) {
	one := policy.Cluster{Servers: 1, Speed: 1}
	for _, p := range []policy.Policy{policy.Random{}, policy.RoundRobin{}, policy.SQ{}, policy.SQ{D: 4, Distinct: true}, policy.JSQ{}, policy.CBS{}} {
		assertShares(t, p, farm(one, one, one, one), lengths{0, 0, 0, 0}, 0.25, 0.25, 0.25, 0.25)
	}
}

func TestReplacementShows(t *testing.T) {
	assertShares(t, policy.SQ{}, equal(2), lengths{5, 0}, 0.25, 0.75)
	assertShares(t, policy.SQ{Distinct: true}, equal(2), lengths{5, 0}, 0, 1)
	assertShares(t, policy.SQ{Distinct: true}, equal(5), lengths{0, 1, 2, 3, 4}, 0.4, 0.3, 0.2, 0.1, 0)
}

func TestWeightsFollowSpeed(t *testing.T) {
	f := farm(policy.Cluster{Servers: 1, Speed: 6}, policy.Cluster{Servers: 2, Speed: 1})
	assertShares(t, policy.Random{Weighted: true}, f, lengths{9, 0, 0}, 0.75, 0.125, 0.125)
}

func TestCostsThatDifferByRoundingAreTied(t *testing.T) {
	f := farm(policy.Cluster{Servers: 1, Speed: 0.3}, policy.Cluster{Servers: 1, Speed: 0.1})
	assertShares(t, policy.CBS{Costs: []policy.Cost{policy.Delay}}, f, lengths{3, 1}, 0.5, 0.5)
	assertShares(t, policy.CBS{Costs: []policy.Cost{policy.Delay}}, f, lengths{2, 1}, 1, 0)
}

func TestReadyMadeCosts(t *testing.T) {
	var at1, at7 []float64
	for _, cost := range []policy.Cost{policy.Length, policy.Delay, policy.Constant(4), policy.Threshold(3), policy.Stairs(2), policy.Clamp(2, 5)} {
		at1, at7 = append(at1, cost(1, 2)), append(at7, cost(7, 2))
	}
	assert.Equal(t, []float64{1, 0.5, 4, 3, 0, 2}, at1)
	assert.Equal(t, []float64{7, 3.5, 4, 7, 3, 5}, at7)
}

func TestJSQAlwaysPicksAShortest(t *testing.T) {
	f, view := equal(9), make(lengths, 9)
	picker, err := policy.JSQ{}.New(f)
	require.NoError(t, err)
	for range 5000 {
		server, to := f.Rand.IntN(9), f.Rand.IntN(6)
		picker.(policy.Watcher).Changed(server, view[server], to)
		view[server] = to
		require.Equal(t, slices.Min(view), view[picker.Pick(view)])
	}
}

func TestBadSettingsNameTheirKey(t *testing.T) {
	for want, p := range map[string]policy.Policy{
		"d: must be":        policy.SQ{D: -1},
		"d: 5 distinct":     policy.SQ{D: 5, Distinct: true},
		"samples: has 2":    policy.CBS{Samples: []int{1, 2}},
		"cost: is not a nu": policy.CBS{Costs: []policy.Cost{policy.Constant(math.NaN())}},
	} {
		_, err := p.New(equal(4))
		assert.ErrorContains(t, err, want)
	}
}
