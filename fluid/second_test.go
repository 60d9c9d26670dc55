package fluid

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
)

// delayed is SQ(2) behind a dispatcher that holds each job for an exponential time. In
// the steady state a Poisson stream leaves it, so the servers are those of plain SQ(2).
func delayed(l Layout) (Model, error) {
	held := len(l.Start())
	jumps := []Jump{{map[int]float64{held: 1}, func(t float64, _ []float64) float64 { return l.ArrivalRate(t) }}}
	for n := 1; n <= l.Levels(0)+1; n++ {
		join := map[int]float64{}
		if n <= l.Levels(0) {
			join = l.Move(0, n, 1)
			jumps = append(jumps, Jump{l.Move(0, n, -1), func(_ float64, s []float64) float64 { return l.Tail(s, 0, n) - l.Tail(s, 0, n+1) }})
		}
		join[held] = -1
		jumps = append(jumps, Jump{join, func(_ float64, s []float64) float64 {
			return 2 * s[held] * (power(l.Tail(s, 0, n-1), 2) - power(l.Tail(s, 0, n), 2))
		}})
	}
	return FromJumps(append(l.Start(), 0), jumps)
}

// The figures are from Gast, Bortolussi and Tribastone, "Size Expansions of Mean Field Approximation".
func TestSecondOrderGivesThePublishedQueues(t *testing.T) {
	for name, f := range map[string]Farm{
		"built in":         {Routing: Routing{Draws: 2}},
		"two equal halves": {Routing: Routing{Draws: 2}, Clusters: []Cluster{{}, {}}},
		"own coordinate":   {Routing: Routing{Custom: delayed}},
	} {
		f.Rate, f.SecondOrder = 0.9, true
		steady, err := f.Steady(t.Context())
		require.NoError(t, err)
		require.True(t, steady.Refined2, steady.WhyNotRefined2)
		for n, want := range map[float64]float64{10: 2.8045, 20: 2.5653, 30: 2.4914, 50: 2.4345, 100: 2.3930} {
			q := steady.Queue
			assert.InDelta(t, want, q.Limit+q.Shift/n+q.Shift2/(n*n), 1e-4, "%s, on %v servers", name, n)
		}
	}
}

// The busy share is the load at any N, and independent servers have no terms at all.
func TestSecondOrderOfPhasesAndBatches(t *testing.T) {
	for _, f := range []Farm{
		{Rate: 0.1, Size: dist.Erlang{Phases: 2}, Routing: Routing{Draws: 1}},
		{Rate: 0.7, Size: dist.Erlang{Phases: 2}, Routing: Routing{Draws: 2}},
		{Rate: 0.15, Batch: map[int]float64{1: 1, 2: 1}, Routing: Routing{Draws: 2}},
	} {
		f.SecondOrder = true
		steady, err := f.Steady(t.Context())
		require.NoError(t, err)
		require.True(t, steady.Refined2, steady.WhyNotRefined2)
		assert.InDelta(t, 0, steady.Utilization.Shift2, 1e-3)
		assert.Equal(t, f.Routing.Draws == 1, math.Abs(steady.Queue.Shift2) < 1e-3)
	}
}

func TestSecondOrderSaysWhyItIsLeftOut(t *testing.T) {
	for why, f := range map[string]Farm{
		"depend on N":     {Routing: Routing{Draws: 2, Distinct: true}},
		"the limit is 40": {Routing: Routing{Draws: 1}},
		"third moments":   {Routing: Routing{Draws: 3, Pieces: 2}},
	} {
		f.Rate, f.SecondOrder = 0.6, true
		steady, err := f.Steady(t.Context())
		require.NoError(t, err)
		assert.False(t, steady.Refined2)
		assert.Contains(t, steady.WhyNotRefined2, why)
	}
}

// From empty, the jobs that have left the dispatcher by t are λ(t − (1 − e^(−2t))/2). Few have ended early on.
func TestOwnCoordinatesOverTime(t *testing.T) {
	const until = 0.003
	course, err := Farm{Rate: 0.9, Routing: Routing{Custom: delayed}}.Evolve(t.Context(), until, []float64{until})
	require.NoError(t, err)
	assert.InEpsilon(t, 0.9*(until+math.Expm1(-2*until)/2), course.Snapshots[0].Queue.Limit, until)
}

func BenchmarkSecondOrder(b *testing.B) {
	f, err := Farm{Rate: 0.9, Routing: Routing{Draws: 2}}.resolve()
	require.NoError(b, err)
	sys, err := f.system([]int{20})
	require.NoError(b, err)
	points, err := sys.model.FixedPoints(b.Context())
	require.NoError(b, err)
	for b.Loop() {
		_, err := sys.model.SecondOrder(points[0])
		require.NoError(b, err)
	}
}
