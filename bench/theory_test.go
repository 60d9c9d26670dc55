package bench

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/fluid"
)

// BenchmarkBand solves the ODE, covariance and 1/N term of a code from empty to time 10.
func BenchmarkBand(b *testing.B) {
	for _, code := range [][2]int{{2, 1}, {5, 3}, {5, 4}, {14, 10}, {20, 17}} {
		b.Run(fmt.Sprintf("mds-%d-%d", code[0], code[1]), func(b *testing.B) {
			farm := fluid.Farm{Rate: 0.9, Routing: fluid.Routing{Draws: code[0], Pieces: code[1], Distinct: true}}
			for b.Loop() {
				course, err := farm.Evolve(b.Context(), 10, []float64{10})
				require.NoError(b, err)
				require.True(b, course.Refined)
			}
		})
	}
}
