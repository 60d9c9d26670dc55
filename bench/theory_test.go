package bench

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/exact"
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

// BenchmarkShift is the steady 1/N term of SQ(2) at 50 levels, from a list of jumps and built in.
func BenchmarkShift(b *testing.B) {
	farm := fluid.Farm{Clusters: []fluid.Cluster{{Buffer: 50}}, Rate: 0.9}
	var jumps []fluid.Jump
	for n := range 50 {
		tail := func(s []float64, n int) float64 {
			if n < 0 || n == len(s) {
				return float64(min(1, len(s)-n))
			}
			return s[n]
		}
		jumps = append(jumps,
			fluid.Jump{Move: map[int]float64{n: 1}, Rate: func(_ float64, s []float64) float64 { return 0.9 * (tail(s, n-1)*tail(s, n-1) - s[n]*s[n]) }},
			fluid.Jump{Move: map[int]float64{n: -1}, Rate: func(_ float64, s []float64) float64 { return s[n] - tail(s, n+1) }})
	}
	b.Run("jumps", func(b *testing.B) {
		for b.Loop() {
			model, err := fluid.FromJumps(make([]float64, 50), jumps)
			require.NoError(b, err)
			points, err := model.FixedPoints(b.Context())
			require.NoError(b, err)
			require.InDelta(b, 3.9864, floats.Sum(points[0].Shift), 1e-4)
		}
	})
	b.Run("built-in", func(b *testing.B) {
		for farm.Routing.Draws = 2; b.Loop(); {
			steady, err := farm.Steady(b.Context())
			require.NoError(b, err)
			require.InDelta(b, 3.9864, steady.Queue.Shift, 1e-4)
		}
	})
}

// BenchmarkChain solves SQ(2) exactly on 38 servers with buffers of 5: 962,598 states.
func BenchmarkChain(b *testing.B) {
	for b.Loop() {
		_, err := exact.Farm{Clusters: []exact.Cluster{{Servers: 38, Buffer: 5}}, Rate: 0.9 * 38, Routing: exact.Routing{Draws: 2}}.Solve(b.Context())
		require.NoError(b, err)
	}
}
