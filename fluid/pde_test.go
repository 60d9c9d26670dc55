package fluid

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
)

func hyper() dist.HyperExponential {
	return dist.HyperExponential{Means: []float64{5, 0.2}, Weights: []float64{1, 5}}
}

func evolve(t *testing.T, f Farm, at ...float64) *Course {
	t.Helper()
	c, err := f.Evolve(t.Context(), at[len(at)-1], at)
	require.NoError(t, err)
	return c
}

func limits(s Snapshot) []float64 {
	values := []float64{s.Queue.Limit, s.VirtualWait, 0, 0, 0, 0}
	for n, tail := range s.Tails[:min(4, len(s.Tails))] {
		values[2+n] = tail.Limit
	}
	return values
}

func TestPDEMeetsTheODEs(t *testing.T) {
	burst := dist.Steps{Steps: []dist.Step{{Time: 2, Factor: 0}, {Time: 4, Factor: 5}, {Time: 4.25, Factor: 1}}}
	for _, size := range []dist.Distribution{dist.Exponential{}, hyper(), dist.Erlang{Phases: 3, Mean: 2}} {
		for _, f := range []Farm{
			{Rate: 0.9, Routing: Routing{Draws: 2}},
			{Rate: 0.7, Routing: Routing{Draws: 3}, Start: 3, Profile: dist.Sine{Amplitude: 1, Period: 4}},
			{Rate: 1.2, Routing: Routing{Draws: 1}, Clusters: []Cluster{{Speed: 2}}, Profile: burst},
		} {
			f.Size, f.LimitOnly = size, true
			want := evolve(t, f, 0, 1, math.Pi, 10)
			f.PDE = true
			got := evolve(t, f, 0, 1, math.Pi, 10)
			assert.Less(t, got.Error, 1e-5)
			assert.InDeltaSlice(t, limits(want.Average), limits(got.Average), 1e-5)
			for i := range want.Snapshots {
				assert.InDeltaSlice(t, limits(want.Snapshots[i]), limits(got.Snapshots[i]), 1e-5, "%T, snapshot %d", size, i)
			}
		}
	}
}

func TestPDEErrorFallsAtSecondOrderAndThenAtFourth(t *testing.T) {
	f, err := Farm{Rate: 0.9, Size: dist.Erlang{Phases: 2}, Routing: Routing{Draws: 2}, Start: 2, LimitOnly: true}.resolve()
	require.NoError(t, err)
	want := evolve(t, f, 4).Snapshots[0].Tails[1].Limit
	var plain []float64
	for steps := 32; steps <= 128; steps *= 2 {
		h, err := f.solveGrid(t.Context(), 4, steps)
		require.NoError(t, err)
		plain = append(plain, h[steps][2]-want)
	}
	assert.Equal(t, 2.0, math.Round(math.Log2(plain[1]/plain[2])))
	assert.Equal(t, 4.0, math.Round(math.Log2((4*plain[1]-plain[0])/(4*plain[2]-plain[1]))))
}

// Before any job can end, random routing gives Poisson queues, whatever the atom does to a density.
func TestPDEWithAnAtom(t *testing.T) {
	c := evolve(t, Farm{Rate: 0.5, Size: dist.Deterministic{Mean: 2}, Routing: Routing{Draws: 1}, Start: 1}, 1.5, 2.5)
	assert.InDelta(t, 1+0.75, c.Snapshots[0].Queue.Limit, 1e-5)
	assert.InDelta(t, 0.5+2*0.75, c.Snapshots[0].VirtualWait, 1e-3)
	assert.InDelta(t, 1-math.Exp(-1.25), c.Snapshots[1].Tails[0].Limit, 1e-4)
}

// Work grows by what arrives, less the time spent busy. A cut axis would lose most of it.
func TestHeavyTailLosesNoWork(t *testing.T) {
	c := evolve(t, Farm{Rate: 0.7, Size: dist.Lomax{Shape: 1.2}, Routing: Routing{Draws: 1}, Start: 2}, 5)
	assert.InDelta(t, 2+5*(0.7-c.Average.Tails[0].Limit), c.Snapshots[0].VirtualWait, 1e-5)
}

func TestSteadyPDE(t *testing.T) {
	for _, size := range []dist.Distribution{dist.Exponential{}, hyper()} {
		f := Farm{Rate: 0.8, Size: size, Routing: Routing{Draws: 2}}
		want := steady(t, f)
		f.PDE = true
		assert.InDeltaSlice(t, limits(want.Snapshot), limits(steady(t, f).Snapshot), 1e-5)
	}
	for _, size := range []dist.Distribution{dist.Deterministic{}, dist.Weibull{Shape: 0.7}, dist.Uniform{Max: 2}, hyper()} {
		s := steady(t, Farm{Rate: 0.6, Size: size, Routing: Routing{Draws: 1}})
		assert.InEpsilon(t, 0.6*size.Moment(2)/(2*0.4), s.Wait, 1e-4, "Pollaczek and Khinchine, for %T", size)
	}
	assert.True(t, steady(t, Farm{Rate: 0.7, Size: dist.Lomax{Shape: 1.4}, Routing: Routing{Draws: 2}}).Truncated)
	assert.False(t, steady(t, Farm{Rate: 0.7, Size: dist.Lomax{Shape: 2.25}, Routing: Routing{Draws: 2}}).Truncated)
}

// Two phases of one mean are an exponential in disguise, down to the fluctuations.
func TestPhasesKeepTheBandAndTheShift(t *testing.T) {
	f := Farm{Rate: 0.8, Routing: Routing{Draws: 3, Distinct: true}}
	want := steady(t, f).Queue
	f.Size = dist.HyperExponential{Means: []float64{1, 1}, Weights: []float64{1, 3}}
	got := steady(t, f).Queue
	assert.InDeltaSlice(t, []float64{want.Limit, want.Shift, want.Variance}, []float64{got.Limit, got.Shift, got.Variance}, 1e-5)

	// Under random routing the variance is that of one M/G/1 queue: Σ(2n−1)·s[n] − mean².
	s := steady(t, Farm{Rate: 0.4, Size: dist.Stages{Means: []float64{0.3, 0.7}}, Routing: Routing{Draws: 1}})
	square := 0.0
	for n, tail := range s.Tails {
		square += float64(2*n+1) * tail.Limit
	}
	assert.InDelta(t, square-s.Queue.Limit*s.Queue.Limit, s.Queue.Variance, 1e-7)
}

// With no arrivals, one exponential job's work halves at ln 2.
func TestRecovery(t *testing.T) {
	f := Farm{Rate: 1e-12, Routing: Routing{Draws: 1}, Start: 1, PDE: true}
	time, err := f.Recovery(t.Context(), 2)
	require.NoError(t, err)
	assert.InDelta(t, math.Ln2, time, 1e-5)
	time, err = f.Recovery(t.Context(), 0.5)
	require.NoError(t, err)
	assert.Equal(t, math.Inf(1), time)
}
