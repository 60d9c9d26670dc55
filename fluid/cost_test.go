package fluid

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The recursion and the ODE, which sums long batches by runs, are two ways to one answer.
func TestLongBatchesByRecursionAndByODE(t *testing.T) {
	f := Farm{Rate: 0.03, Batch: map[int]float64{1: 1, 7: 1, 30: 2}, Routing: Routing{Draws: 2}, LimitOnly: true}
	want, err := f.Steady(t.Context())
	require.NoError(t, err)
	f.Clusters = []Cluster{{Buffer: 400}}
	got, err := f.Steady(t.Context())
	require.NoError(t, err)
	assert.InEpsilon(t, want.Queue.Limit, got.Queue.Limit, 1e-9)
	assert.InEpsilon(t, want.Tails[50].Limit, got.Tails[50].Limit, 1e-9)
}

func TestCostlyFarmsAreSolvedOrRefusedBeforeAnyStep(t *testing.T) {
	batches := Farm{Rate: 0.0005, Batch: map[int]float64{1000: 1}, Routing: Routing{Draws: 2}}
	steady, err := batches.Steady(t.Context())
	require.NoError(t, err)
	assert.InDelta(t, 0.5, steady.Tails[0].Limit, 1e-12)
	batches.Clusters = []Cluster{{Buffer: 1500}}
	_, err = batches.Steady(t.Context())
	require.ErrorIs(t, err, ErrTooLarge)
	require.ErrorContains(t, err, "batches of 1000")

	length := func(x int, _ float64) float64 { return float64(x) }
	lopsided := Farm{
		Clusters: []Cluster{{Share: 1e11}, {Share: 1}}, Rate: 0.5,
		Routing: Routing{ClusterDraws: []int{2, 2}, Costs: []func(int, float64) float64{length, length}},
	}
	_, err = lopsided.Steady(t.Context())
	require.ErrorContains(t, err, "a cluster is so small")
	_, err = lopsided.Evolve(t.Context(), 10, []float64{10})
	require.ErrorContains(t, err, "a cluster is so small")
}
