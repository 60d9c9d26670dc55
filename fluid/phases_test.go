package fluid

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/lbsim/lbsim/dist"
)

// disguised is the exponential law of mean 1 as a chain of two phases.
type disguised struct{ dist.Distribution }

func (disguised) Chain() []dist.Phase {
	return []dist.Phase{{Start: 0.5, Mean: 1}, {Start: 0.5, Mean: 0.5, Last: true}}
}

// Survival is a little off, or the law would be seen through. The ODE reads only the chain.
func (disguised) Survival(x float64) float64 { return math.Exp(-x * (1 + 1e-9)) }

func offersBySpeed(draws ...int) Routing {
	cost := func(x int, speed float64) float64 { return float64(x) / speed }
	return Routing{ClusterDraws: draws, Costs: slices.Repeat([]func(int, float64) float64{cost}, len(draws))}
}

func assertSameFigure(t *testing.T, want, got Figure) {
	t.Helper()
	assert.InDelta(t, want.Limit, got.Limit, 1e-8)
	assert.InDelta(t, want.Shift, got.Shift, 1e-4)
	assert.InDelta(t, want.Variance, got.Variance, 1e-5)
	assert.InDelta(t, want.Shift2, got.Shift2, 1e-2*max(1, math.Abs(want.Shift2)))
}

func TestExponentialSizesAsTwoPhases(t *testing.T) {
	for _, routing := range []Routing{offersBySpeed(2, 3), {Draws: 2, Weighted: true}, {Draws: 3, Distinct: true}} {
		plain := Farm{
			Clusters: []Cluster{{Share: 2, Speed: 2, Buffer: 3}, {Share: 3, Buffer: 2}}, Rate: 0.7, Batch: map[int]float64{1: 3, 2: 1, 4: 1},
			Routing: routing, Starts: []map[int]float64{{0: 1, 1: 1, 3: 2}, {2: 1}}, SecondOrder: true,
		}
		split := plain
		split.Size = disguised{dist.Exponential{}}
		require.False(t, split.exponential())
		want, got := steady(t, plain), steady(t, split)
		assert.Equal(t, !routing.Distinct, got.Refined2)
		assertSameFigure(t, want.Queue, got.Queue)
		assertSameFigure(t, want.Loss, got.Loss)
		assertSameFigure(t, want.Response, got.Response)
		assertSameFigure(t, want.Shares[1], got.Shares[1])
		assertSameFigure(t, want.Clusters[0].Full, got.Clusters[0].Full)
		assert.InDelta(t, want.Wait, got.Wait, 1e-8)
		assert.Nil(t, got.Quantile, "the percentiles rest on memoryless sizes")

		wanted, err := plain.Evolve(t.Context(), 1, []float64{1})
		require.NoError(t, err)
		course, err := split.Evolve(t.Context(), 1, []float64{1})
		require.NoError(t, err)
		assertSameFigure(t, wanted.Snapshots[0].Queue, course.Snapshots[0].Queue)
		assert.InDelta(t, wanted.Snapshots[0].VirtualWait, course.Snapshots[0].VirtualWait, 1e-8)
		assert.InDelta(t, wanted.Loss, course.Loss, 1e-8)
	}
}

func TestOffersOfOneClusterAreTheSupermarket(t *testing.T) {
	pde := Farm{Rate: 0.7, Size: dist.Stages{Means: []float64{0.3, 0.7}}, Routing: Routing{Draws: 2}, Start: 2, PDE: true, LimitOnly: true}
	offers := pde
	offers.PDE, offers.Routing = false, offersBySpeed(2)
	assert.InDelta(t, steady(t, pde).Queue.Limit, steady(t, offers).Queue.Limit, 1e-5)
	want, err := pde.Evolve(t.Context(), 2, []float64{2})
	require.NoError(t, err)
	got, err := offers.Evolve(t.Context(), 2, []float64{2})
	require.NoError(t, err)
	assert.InDelta(t, want.Snapshots[0].Queue.Limit, got.Snapshots[0].Queue.Limit, 1e-5)
}

// With one sample a server is an M/PH/1/K queue. Its generator is written out here, state by state.
func TestOneSampleIsOneQueueWithABuffer(t *testing.T) {
	const rate, buffer, states = 0.9, 3, 7
	means := []float64{0.2, 0.8}
	state := func(jobs, stage int) int { return max(0, 2*jobs-1+stage) }
	balance := mat.NewDense(states, states, nil)
	move := func(from, to int, rate float64) {
		balance.Set(to, from, balance.At(to, from)+rate)
		balance.Set(from, from, balance.At(from, from)-rate)
	}
	move(0, state(1, 0), rate)
	for n := 1; n <= buffer; n++ {
		move(state(n, 0), state(n, 1), 1/means[0])
		move(state(n, 1), state(n-1, 0), 1/means[1])
		for stage := range means {
			move(state(n, stage), state(min(n+1, buffer), stage), rate)
		}
	}
	balance.SetRow(0, slices.Repeat([]float64{1}, states))
	var law mat.VecDense
	require.NoError(t, law.SolveVec(balance, mat.NewVecDense(states, []float64{1, 0, 0, 0, 0, 0, 0})))
	var mean, square, full float64
	for n := 1; n <= buffer; n++ {
		full = law.AtVec(state(n, 0)) + law.AtVec(state(n, 1))
		mean += float64(n) * full
		square += float64(n*n) * full
	}

	got := steady(t, Farm{Clusters: []Cluster{{Buffer: buffer}}, Rate: rate, Size: dist.Stages{Means: means}, Routing: offersBySpeed(1)})
	assertSameFigure(t, Figure{Limit: mean, Variance: square - mean*mean}, got.Queue)
	assert.InDelta(t, full, got.Loss.Limit, 1e-10)
	assert.InDelta(t, mean/(rate*(1-full))-1, got.Wait, 1e-10)
}

// With hardly an arrival, each server is still busy with the chance that its one job lasts so long.
func TestTheFirstPhasesAreRandomToo(t *testing.T) {
	size := dist.HyperExponential{Means: []float64{3, 0.5}, Weights: []float64{1, 4}}
	f := Farm{Rate: 1e-12, Size: size, Routing: Routing{Draws: 1}, Start: 1}
	course, err := f.Evolve(t.Context(), 1, []float64{1})
	require.NoError(t, err)
	busy := size.Survival(1)
	assertSameFigure(t, Figure{Limit: busy, Variance: busy * (1 - busy)}, course.Snapshots[0].Queue)
}

func TestPhasesHaveLimits(t *testing.T) {
	f := Farm{Clusters: make([]Cluster, 3), Rate: 0.5, Size: dist.Erlang{Phases: 30}, Routing: offersBySpeed(2, 2, 2)}
	_, err := f.Steady(t.Context())
	require.ErrorIs(t, err, ErrTooLarge)
	f.Size = dist.Stages{Means: []float64{1e-9, 1}}
	_, err = f.Evolve(t.Context(), 10, []float64{10})
	require.ErrorIs(t, err, ErrTooLarge)
	f.Size = dist.Deterministic{}
	_, err = f.Steady(t.Context())
	require.ErrorIs(t, err, ErrNotCovered)
}
