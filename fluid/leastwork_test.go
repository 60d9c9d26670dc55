package fluid_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/fluid"
)

func TestLeastWorkHasTheClosedFormOfExponentialSizes(t *testing.T) {
	const load, mean = 0.9, 2.0
	for _, d := range []float64{2, 5} {
		w, err := fluid.LeastWork(t.Context(), load, int(d), dist.Exponential{Mean: mean})
		require.NoError(t, err)
		busy := math.Pow(load, d)
		response := func(x float64) float64 { return math.Pow(busy+(1-busy)*math.Exp((d-1)*x/mean), 1/(1-d)) }
		want := 0.0
		for n := range 1000 {
			want += mean * math.Pow(busy, float64(n)) / (1 + float64(n)*(d-1))
		}
		assert.InEpsilon(t, want, w.Response, 1e-6)
		for _, share := range []float64{0.5, 0.99, 0.9999} {
			x := w.Quantile(share)
			assert.InEpsilon(t, 1-share, response(x), 1e-4)
			waiting := math.Pow(load*response(x), d)
			assert.InDelta(t, waiting, w.WaitSurvival(x), 1e-3*waiting+1e-9) // the grid ends at about 1e-9
		}
	}
}

func TestLeastWorkOfOneIsPollaczekKhinchine(t *testing.T) {
	for _, size := range []dist.Distribution{
		dist.Deterministic{Mean: 3}, dist.Uniform{Min: 1, Max: 2}, dist.Gamma{Shape: 0.5}, dist.LogNormal{Sigma: 0.7},
	} {
		w, err := fluid.LeastWork(t.Context(), 0.7, 1, size)
		require.NoError(t, err)
		assert.InEpsilon(t, 0.7/0.3*size.Moment(2)/2/size.Moment(1), w.Wait, 1e-5, "%#v", size)
	}
}

func TestLeastWorkRefusesWhatItCannotSolve(t *testing.T) {
	_, err := fluid.LeastWork(t.Context(), 0.8, 2, dist.Pareto{Shape: 1.4})
	require.ErrorIs(t, err, fluid.ErrTooLarge)
	require.ErrorContains(t, err, "too heavy a tail")
	_, err = fluid.LeastWork(t.Context(), 1, 2, nil)
	require.ErrorContains(t, err, "load")
	_, err = fluid.LeastWork(t.Context(), 0.5, 0, nil)
	require.ErrorContains(t, err, "draw")
}
