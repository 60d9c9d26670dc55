package fluid

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
)

func coded(l, k int) Farm {
	return Farm{Rate: 0.9, Routing: Routing{Draws: l, Pieces: k, Distinct: true}}
}

// The jumps list every ordered sample, which the built-in model never does.
func TestCodedModelEqualsTheListOfAllSamples(t *testing.T) {
	const l, k = 4, 2
	f := coded(l, k)
	f.Clusters = []Cluster{{Share: 1, Speed: 2, Buffer: 2}, {Share: 3, Buffer: 3}}
	model, layout, err := f.Model(t.Context(), 50)
	require.NoError(t, err)
	type server struct{ cluster, length int }
	kinds := []server{{0, 0}, {0, 1}, {0, 2}, {1, 0}, {1, 1}, {1, 2}, {1, 3}}
	var jumps []Jump
	for code := range int(power(7, l)) {
		var sample []server
		for range l {
			sample, code = append(sample, kinds[code%7]), code/7
		}
		slices.SortStableFunc(sample, func(a, b server) int { return a.length - b.length })
		move := map[int]float64{}
		for _, s := range sample[:k] {
			if s.length < layout.Levels(s.cluster) {
				move[layout.index(s.cluster, s.length+1)] += 1 / layout.Clusters()[s.cluster].Share
			}
		}
		jumps = append(jumps, Jump{move, func(_ float64, state []float64) float64 {
			rate := f.Rate
			for _, s := range sample {
				rate *= layout.Clusters()[s.cluster].Share * (layout.Tail(state, s.cluster, s.length) - layout.Tail(state, s.cluster, s.length+1))
			}
			return rate
		}})
	}
	arrivals, err := FromJumps(layout.Start(), jumps)
	require.NoError(t, err)
	departures, err := layout.Model(func([]float64, int, int) float64 { return 0 })
	require.NoError(t, err)
	s := []float64{0.7, 0.2, 0.9, 0.6, 0.35}
	var drifts, noises [2][]float64
	for i, parts := range [][]Model{{model}, {arrivals, departures}} {
		drifts[i], noises[i] = make([]float64, 5), make([]float64, 25)
		for _, part := range parts {
			part.Drift(0, s, drifts[i])
			part.Noise(0, s, rows(noises[i], 5))
		}
	}
	assert.InDeltaSlice(t, drifts[1], drifts[0], 1e-12)
	assert.InDeltaSlice(t, noises[1], noises[0], 1e-12)
}

func TestForkJoinInTheLimitIsTheSlowestOfIndependentQueues(t *testing.T) {
	s := steady(t, coded(3, 3))
	rate := 3 * (1 - 0.9)
	assert.InDelta(t, (1+1./2+1./3)/rate, s.Response.Limit, 1e-7)
	assert.InDelta(t, power(0.9, 3)/(3*rate), s.Wait, 1e-7)
	assert.InDelta(t, -math.Log(1-math.Cbrt(0.99))/rate, s.Quantile(0.99), 1e-6)
}

func TestPathsHaveTheCovariancesSpread(t *testing.T) {
	const paths, servers = 20_000, 400
	model, layout, err := coded(5, 3).Model(t.Context(), 10)
	require.NoError(t, err)
	at := []float64{0, 0.5, 1, 3, 3.1, 10}
	states, err := model.Evolve(t.Context(), at)
	require.NoError(t, err)
	d, err := model.Diffusion(t.Context(), at)
	require.NoError(t, err)
	queues, source := make([][]float64, len(at)), rand.NewPCG(1, 1)
	for range paths {
		for i, s := range d.Path(servers, source) {
			queues[i] = append(queues[i], layout.Queue(s))
		}
	}
	for i, state := range states {
		want := layout.snapshot(state).Queue
		mean, variance := stat.MeanVariance(queues[i], nil)
		assert.InDelta(t, want.Limit, mean, 4.5*math.Sqrt(want.Variance/servers/paths))
		assert.InDelta(t, want.Variance, variance*servers, 4.5*want.Variance*math.Sqrt(2./paths))
	}
}

// Servers that switch on at rate 1 and off at rate 2 forget at rate 3.
func TestPathsRememberTheirPast(t *testing.T) {
	const paths = 20_000
	model, err := FromJumps([]float64{1. / 3}, []Jump{
		{map[int]float64{0: 1}, func(_ float64, s []float64) float64 { return 1 - s[0] }},
		{map[int]float64{0: -1}, func(_ float64, s []float64) float64 { return 2 * s[0] }},
	})
	require.NoError(t, err)
	d, err := model.Diffusion(t.Context(), []float64{10, 10.2})
	require.NoError(t, err)
	var before, after []float64
	for source := rand.NewPCG(1, 2); len(before) < paths; {
		path := d.Path(100, source)
		before, after = append(before, path[0][0]), append(after, path[1][0])
	}
	assert.InDelta(t, math.Exp(-0.6), stat.Correlation(before, after, nil), 4.5/math.Sqrt(paths))
}
