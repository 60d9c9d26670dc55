package policy_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/property"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/policy"
)

// board is a view whose lengths a test changes.
type board struct {
	lengths []int
	picker  policy.Picker
}

func newBoard(t require.TestingT, p policy.Policy, farm policy.Farm) *board {
	if farm.Rand == nil {
		farm.Rand = dist.NewStream(1, 0, dist.Routing)
	}
	picker, err := p.New(farm)
	require.NoError(t, err)
	return &board{make([]int, farm.Servers()), picker}
}

func (b *board) Len(server int) int { return b.lengths[server] }

func (b *board) Now() float64 { return 0 }

func (b *board) add(server, jobs int) {
	b.lengths[server] += jobs
	if w, ok := b.picker.(policy.Watcher); ok {
		w.Changed(server, b.lengths[server]-jobs, b.lengths[server])
	}
}

func (b *board) turns(n int) string {
	var names []byte
	for range n {
		names = append(names, byte('a'+b.picker.Pick(b)))
	}
	return string(names)
}

func weighted(weights ...float64) (farm policy.Farm) {
	for _, w := range weights {
		farm.Clusters = append(farm.Clusters, policy.Cluster{Servers: 1, Speed: 1, Weight: w})
	}
	return farm
}

func TestSmoothRoundRobin(t *testing.T) {
	together := weighted(5, 1)
	together.Clusters[1].Servers = 2
	for _, farm := range []policy.Farm{weighted(5, 1, 1), weighted(0.5, 0.1, 0.1), together} {
		assert.Equal(t, strings.Repeat("aabacaa", 100), newBoard(t, policy.RoundRobin{Weighted: true}, farm).turns(700))
	}
	farm, starts := weighted(5, 1, 1), map[string]bool{}
	farm.Dispatchers, farm.Rand = 2, dist.NewStream(1, 0, dist.Routing)
	for range 200 {
		cycle := newBoard(t, policy.RoundRobin{Weighted: true}, farm).turns(7)
		require.Contains(t, "aabacaaaabacaa", cycle)
		starts[cycle] = true
	}
	assert.Len(t, starts, 7, "several dispatchers start anywhere in the cycle")
}

func TestWeightedChoices(t *testing.T) {
	const picks = 20_000
	for name, c := range map[string]struct {
		policy  policy.Policy
		lengths []int
		want    []float64
	}{
		"jsq ties go by weight":         {policy.JSQ{Weighted: true}, []int{3, 2, 2}, []float64{0.6, 0.4, 0}},
		"sq goes by length over weight": {policy.SQ{Weighted: true}, []int{2, 2, 2}, []float64{1 - 1./4, 1./4 - 1./36, 1. / 36}},
		// A server is left out if it would be drawn last, and else wins half the ties.
		"ties are even among distinct draws": {policy.SQ{Weighted: true, Distinct: true}, []int{0, 0, 0}, []float64{17. / 40, 11. / 30, 5. / 24}},
	} {
		b, counts := newBoard(t, c.policy, weighted(3, 2, 1)), make([]float64, 3)
		for server, n := range c.lengths {
			b.add(server, n)
		}
		for range picks {
			counts[b.picker.Pick(b)]++
		}
		for server, p := range c.want {
			assert.InDelta(t, p*picks, counts[server], stats.Z(simtest.Alpha)*math.Sqrt(picks*p*(1-p)), name)
		}
	}
}

func TestHashNeverPassesItsBound(t *testing.T) {
	property.Check(t, 100, func(rt *rapid.T) {
		servers, hundredths := rapid.IntRange(1, 12).Draw(rt, "servers"), rapid.SampledFrom([]int{100, 110, 125, 200}).Draw(rt, "balance")
		farm := policy.Farm{Clusters: []policy.Cluster{{Servers: servers, Speed: 1}}, Seed: rapid.Uint64().Draw(rt, "seed")}
		b, home := newBoard(rt, policy.Hash{Balance: float64(hundredths) / 100}, farm), newBoard(rt, policy.Hash{}, farm)
		jobs := 0
		for range 300 {
			if leaving := rapid.IntRange(0, 3*servers).Draw(rt, "leaving"); leaving < servers && b.lengths[leaving] > 0 {
				b.add(leaving, -1)
				jobs--
			}
			job := policy.Job{Key: rapid.IntRange(0, 3).Draw(rt, "key")}
			b.picker.(policy.JobReader).ReadJob(job)
			home.picker.(policy.JobReader).ReadJob(job)
			jobs++
			server, first, bound := b.picker.Pick(b), home.picker.Pick(home), (hundredths*jobs+100*servers-1)/(100*servers)
			require.Less(rt, b.lengths[server], bound)
			require.Equal(rt, b.lengths[first] < bound, server == first, "it leaves the key's first server only if it must")
			b.add(server, +1)
		}
	})
}
