package stats

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestStudentQuantileHoldsAtAnyDegreesOfFreedom(t *testing.T) {
	for _, n := range []int{5, 1000, 10_000, 10_001, 24_000, 100_000, 1_000_000} {
		for _, alpha := range []float64{0.05, 1e-6, 1e-9, 1e-13} {
			tail := distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Survival(T(alpha, n))
			assert.InEpsilon(t, alpha/2, tail, 1e-6, "%d values at %g", n, alpha)
		}
	}
}
