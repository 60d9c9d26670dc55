package fluid

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/lbsim/lbsim/result"
)

func steady(t testing.TB, f Farm) *Steady {
	t.Helper()
	s, err := f.Steady(t.Context())
	require.NoError(t, err)
	return s
}

func TestSupermarketFixedPoint(t *testing.T) {
	// Two equal clusters take the general route, through the ODE and Newton's method.
	for _, clusters := range [][]Cluster{nil, {{Share: 1}, {Share: 3}}} {
		s := steady(t, Farm{Clusters: clusters, Rate: 0.9, Routing: Routing{Draws: 2}})
		for n, tail := range s.Tails {
			assert.InDelta(t, math.Pow(0.9, math.Exp2(float64(n+1))-1), tail.Limit, 1e-12)
		}
		assert.InDelta(t, 3.9864, s.Queue.Shift, 1e-4)
		assert.InDelta(t, 2.7748, steady(t, Farm{Clusters: clusters, Rate: 0.9, Routing: Routing{Draws: 2, Distinct: true}}).Queue.Shift, 1e-4)
	}
}

func TestIndependentQueuesHaveTheirOwnVariance(t *testing.T) {
	s := steady(t, Farm{Rate: 0.6, Routing: Routing{Draws: 1}})
	assert.InDelta(t, 0.6/0.16, s.Queue.Variance, 1e-6)
	assert.InDelta(t, 0.36*0.64, s.Tails[1].Variance, 1e-8)
	assert.InDelta(t, 0, s.Queue.Shift, 1e-5)
	assert.InDelta(t, -math.Log(0.01)/0.4, s.Quantile(0.99), 1e-8)
}

func TestDepthFollowsTheLoad(t *testing.T) {
	s := steady(t, Farm{Rate: 0.99, Routing: Routing{Draws: 1}})
	assert.InDelta(t, 99, s.Queue.Limit, 1e-8)
	assert.False(t, s.Refined)
	assert.True(t, s.Notices.Has(result.LeftOut))
}

func TestCourseMeetsTheFixedPoint(t *testing.T) {
	f := Farm{
		Clusters: []Cluster{{Speed: 2, Buffer: 4}, {Buffer: 3}}, Rate: 0.7, Batch: map[int]float64{1: 1, 3: 1}, Start: 2,
		Routing: Routing{ClusterDraws: []int{1, 2}, Costs: []func(int, float64) float64{length, length}},
	}
	course, err := f.Evolve(t.Context(), 100, []float64{0, 100})
	require.NoError(t, err)
	want, got := steady(t, f).Queue, course.Snapshots[1].Queue
	assert.Equal(t, Figure{Limit: 2}, course.Snapshots[0].Queue)
	assert.InDeltaSlice(t, []float64{want.Limit, want.Shift, want.Variance}, []float64{got.Limit, got.Shift, got.Variance}, 1e-5)
}

func length(x int, _ float64) float64 { return float64(x) }

func TestEveryJobGoesToExactlyOneOffer(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		f := Farm{Rate: 1}
		for range 1 + r.IntN(5) {
			costs := []float64{0, 1, 2, 1, 0, 2}
			r.Shuffle(6, func(i, j int) { costs[i], costs[j] = costs[j], costs[i] })
			f.Clusters = append(f.Clusters, Cluster{Buffer: 1 + r.IntN(5)})
			f.Routing.ClusterDraws = append(f.Routing.ClusterDraws, 1+r.IntN(4))
			f.Routing.Costs = append(f.Routing.Costs, func(x int, _ float64) float64 { return costs[x] })
		}
		f, err := f.resolve()
		require.NoError(t, err)
		sys, err := f.system(f.firstDepths())
		require.NoError(t, err)
		var s []float64
		for _, levels := range sys.levels {
			for tail := 1.0; levels > 0; levels-- {
				tail *= r.Float64()
				s = append(s, tail)
			}
		}
		sys.queues.route(s)
		total := 0.0
		for _, joined := range sys.queues.joined {
			total += floats.Sum(joined)
		}
		require.InDelta(t, 1, total, 1e-12)
	}
}

func TestSaddleIsNotTakenForAnEquilibrium(t *testing.T) {
	cost := func(x int, _ float64) float64 { return math.Abs(float64(x - 2)) }
	s := steady(t, Farm{
		Clusters: []Cluster{{Buffer: 5}, {Buffer: 5}}, Rate: 0.5,
		Routing: Routing{ClusterDraws: []int{2, 2}, Costs: []func(int, float64) float64{cost, cost}},
	})
	assert.InDelta(t, 1.033, s.Queue.Limit, 5e-4)
	assert.Equal(t, 2, s.Equilibria)
	assert.True(t, s.Notices.Has(result.Equilibria))
}

func TestJumpsGiveTheSameAsTheBuiltInModel(t *testing.T) {
	custom := func(l Layout) (Model, error) {
		return l.Model(func(s []float64, _, x int) float64 { return power(l.Tail(s, 0, x), 3) - power(l.Tail(s, 0, x+1), 3) })
	}
	clusters := []Cluster{{Buffer: 3}}
	want, got := steady(t, Farm{Clusters: clusters, Rate: 1.1, Routing: Routing{Draws: 3}}), steady(t, Farm{Clusters: clusters, Rate: 1.1, Routing: Routing{Custom: custom}})
	for _, pair := range [][2]Figure{{want.Queue, got.Queue}, {want.Loss, got.Loss}, {want.Response, got.Response}} {
		assert.InDeltaSlice(t, []float64{pair[0].Limit, pair[0].Shift, pair[0].Variance}, []float64{pair[1].Limit, pair[1].Shift, pair[1].Variance}, 1e-6)
	}
}

func TestCircleHasNoFixedPoint(t *testing.T) {
	circle := Model{Start: []float64{1, 0}, Drift: func(_ float64, s, out []float64) {
		pull := 0.001 * (1 - s[0]*s[0] - s[1]*s[1])
		out[0], out[1] = pull*s[0]-s[1], pull*s[1]+s[0]
	}}
	_, err := circle.FixedPoints(t.Context())
	assert.ErrorIs(t, err, ErrNoFixedPoint)
}

func TestOverloadHasNoFixedPoint(t *testing.T) {
	_, err := Farm{Rate: 1, Routing: Routing{Draws: 2}}.Steady(t.Context())
	assert.ErrorIs(t, err, ErrNoFixedPoint)
	_, err = Farm{Clusters: []Cluster{{Share: 1, Speed: 9}, {Share: 9, Speed: 0.1}}, Rate: 0.5, Routing: Routing{Draws: 2}}.Steady(t.Context())
	assert.ErrorIs(t, err, ErrNoFixedPoint)
}
