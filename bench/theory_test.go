package bench

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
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

// BenchmarkPDE solves SQ(2) with heavy-tailed sizes from a backlog to time 10.
func BenchmarkPDE(b *testing.B) {
	for _, size := range []dist.Distribution{dist.Lomax{Shape: 1.5}, dist.Lomax{Shape: 2.25}, dist.LogNormal{Sigma: 0.33}} {
		b.Run(fmt.Sprintf("%T%v", size, size), func(b *testing.B) {
			farm := fluid.Farm{Rate: 0.7, Size: size, Routing: fluid.Routing{Draws: 2}, Start: 5}
			for b.Loop() {
				course, err := farm.Evolve(b.Context(), 10, []float64{1, 10})
				require.NoError(b, err)
				require.Less(b, course.Error, 1e-4)
				b.ReportMetric(course.Error*1e6, "error/1e-6")
			}
		})
	}
}
