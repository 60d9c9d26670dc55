package lyapunov

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

func TestSolutionLeavesNoResidual(t *testing.T) {
	const n = 30
	r, j, q := rand.New(rand.NewPCG(1, 1)), mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	for a := range n {
		for b := range n {
			j.Set(a, b, r.NormFloat64())
		}
		j.Set(a, a, -8)
		q.Set(a, a, r.Float64())
	}
	w, err := Solve(j, q)
	require.NoError(t, err)
	var jw, residual mat.Dense
	jw.Mul(j, w)
	residual.Add(&jw, jw.T())
	residual.Add(&residual, q)
	assert.Less(t, mat.Norm(&residual, 1), 1e-11)

	j.Set(0, 0, 8)
	_, err = Solve(j, q)
	assert.ErrorIs(t, err, ErrUnstable)
}
