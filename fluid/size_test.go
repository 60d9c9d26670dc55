package fluid

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
)

// wrapped hides the type of a law, and every optional method.
type wrapped struct{ dist.Distribution }

func TestAnyFormOfTheExponentialLawIsSolvedAlike(t *testing.T) {
	plain := dist.Exponential{Mean: 2}
	// Only exponential sizes are covered with a buffer.
	f := Farm{Clusters: []Cluster{{Buffer: 4}}, Rate: 0.4, Size: plain, Routing: Routing{Draws: 2}}
	wantSteady, err := f.Steady(t.Context())
	require.NoError(t, err)
	wantCourse, err := f.Evolve(t.Context(), 3, []float64{3})
	require.NoError(t, err)
	for _, size := range []dist.Distribution{&plain, wrapped{plain}} {
		f.Size = size
		steady, err := f.Steady(t.Context())
		require.NoError(t, err)
		assert.Equal(t, wantSteady.Tails, steady.Tails)
		assert.Equal(t, wantSteady.Quantile(0.99), steady.Quantile(0.99))
		course, err := f.Evolve(t.Context(), 3, []float64{3})
		require.NoError(t, err)
		assert.Equal(t, wantCourse, course)
	}
	f.Size = wrapped{dist.Erlang{Phases: 2}}
	_, err = f.Steady(t.Context())
	assert.ErrorIs(t, err, ErrNotCovered)
}
