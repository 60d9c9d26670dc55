package exact

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
)

func solve(t *testing.T, f Farm) *Steady {
	t.Helper()
	s, err := f.Solve(t.Context())
	require.NoError(t, err)
	return s
}

func TestShortestOfAllWithoutWaitingIsErlangsLossSystem(t *testing.T) {
	for _, servers := range []int{1, 5, 3000} {
		offered, blocked := 0.97*float64(servers), 1.0
		for n := 1; n <= servers; n++ {
			blocked = offered * blocked / (float64(n) + offered*blocked)
		}
		for _, r := range []Routing{{All: true}, {IdleFirst: true}} {
			assert.InEpsilon(t, blocked, solve(t, Farm{Clusters: []Cluster{{Servers: servers, Buffer: 1}}, Rate: offered, Routing: r}).Loss, 1e-9)
		}
	}
}

func TestChainOfIndependentServersIsMM1K(t *testing.T) {
	f := Farm{Clusters: []Cluster{{Servers: 4, Speed: 2, Buffer: 3}}, Rate: 16, Routing: Routing{Draws: 1}}
	apart := solve(t, f)
	assert.InDeltaSlice(t, []float64{14. / 15, 12. / 15, 8. / 15}, apart.Tails, 1e-12)
	assert.InDelta(t, 8./15, apart.Loss, 1e-12)
	f.Routing = Routing{ClusterDraws: []int{1}, Costs: []func(int, float64) float64{func(int, float64) float64 { return 0 }}}
	together := solve(t, f)
	assert.InDeltaSlice(t, []float64{apart.Queue, apart.Wait, apart.Quantile(0.9)}, []float64{together.Queue, together.Wait, together.Quantile(0.9)}, 1e-9)
}

func TestSplittingAClusterChangesNothing(t *testing.T) {
	for _, r := range []Routing{{Draws: 2}, {Draws: 4, Pieces: 2, Distinct: true}, {Draws: 3, Pieces: 3, Distinct: true}, {IdleFirst: true}} {
		one := solve(t, Farm{Clusters: []Cluster{{Servers: 5, Buffer: 3}}, Rate: 4.5, Routing: r})
		two := solve(t, Farm{Clusters: []Cluster{{Servers: 2, Buffer: 3}, {Servers: 3, Buffer: 3}}, Rate: 4.5, Routing: r})
		assert.InDeltaSlice(t, append(one.Tails, one.Loss), append(two.Clusters[1].Tails, two.Loss), 1e-9)
	}
}

func TestSingleQueues(t *testing.T) {
	f := Farm{Clusters: []Cluster{{Servers: 1e9}}, Rate: 0.5e9, Routing: Routing{Draws: 1}}
	assert.InDelta(t, 2*math.Ln2, solve(t, f).Quantile(0.5), 1e-12)
	f.Size = dist.Deterministic{}
	assert.InDelta(t, 1.5, solve(t, f).Response, 1e-12)
	f.Size = dist.Pareto{Shape: 1.5}
	assert.Equal(t, math.Inf(1), solve(t, f).Wait)
	f.Shared = true
	assert.InDelta(t, 2, solve(t, f).Response, 1e-12)
	f.Rate = 1e9
	_, err := f.Solve(t.Context())
	assert.ErrorIs(t, err, ErrOverloaded)
}

func TestLargeChainIsRefusedAtOnce(t *testing.T) {
	_, err := Farm{Clusters: []Cluster{{Servers: 1000, Buffer: 5}}, Rate: 1, Routing: Routing{Draws: 2}}.Solve(t.Context())
	assert.ErrorIs(t, err, ErrTooLarge)
}

// wrapped hides the type of a law, and every optional method.
type wrapped struct{ dist.Distribution }

func TestAnyFormOfTheExponentialLawIsSolvedAlike(t *testing.T) {
	plain := dist.Exponential{Mean: 2}
	for _, f := range []Farm{
		{Clusters: []Cluster{{Servers: 3, Buffer: 4}}, Rate: 1, Routing: Routing{Draws: 2}},
		{Clusters: []Cluster{{Servers: 3}}, Rate: 1, Routing: Routing{Draws: 1}},
	} {
		f.Size = plain
		want := solve(t, f)
		for _, size := range []dist.Distribution{&plain, wrapped{plain}} {
			f.Size = size
			got := solve(t, f)
			require.Equal(t, want.Tails, got.Tails)
			assert.Equal(t, want.Quantile(0.99), got.Quantile(0.99))
		}
	}
	_, err := Farm{Clusters: []Cluster{{Servers: 3, Buffer: 4}}, Rate: 1, Size: wrapped{dist.Erlang{Phases: 2}}, Routing: Routing{Draws: 2}}.Solve(t.Context())
	assert.ErrorIs(t, err, ErrNotCovered)
}
