package bench

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/exact"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim"
)

// BenchmarkPoolSolve gives every figure of a pool, each class's chance of having no job included.
func BenchmarkPoolSolve(b *testing.B) {
	r := rand.New(rand.NewPCG(1, 1))
	var line, general exact.Pool
	for first := range 300 {
		if line.Clusters = append(line.Clusters, exact.Cluster{Servers: 1, Speed: 1 + r.Float64()}); first < 295 {
			line.Classes = append(line.Classes, exact.Class{Rate: 0.5 + r.Float64(), Servers: []int{first, first + 1, first + 2, first + 3, first + 4, first + 5}})
		}
	}
	general.Clusters = line.Clusters[:20]
	for range 40 {
		general.Classes = append(general.Classes, exact.Class{Rate: 0.5, Servers: r.Perm(20)[:2+r.IntN(4)]})
	}
	random := exact.Pool{Clusters: []exact.Cluster{{Servers: 1e6}}, Classes: []exact.Class{{Rate: 9e5, Random: 3}}}
	for i, p := range []exact.Pool{random, line, general} {
		b.Run([]string{"random-1e6", "unequal-line-300", "general-20x40"}[i], func(b *testing.B) {
			for b.Loop() {
				solved, err := p.Solve(b.Context())
				require.NoError(b, err)
				require.Negative(b, solved.Classes[0].LogEmpty)
			}
		})
	}
}

// BenchmarkPoolRun simulates 3 random servers a job with 5 interruptions, at load 0.9.
func BenchmarkPoolRun(b *testing.B) {
	p := policy.Pool{Classes: []policy.Class{{Random: 3}}, Interruptions: 5}
	for _, servers := range []int{100, 100_000} {
		b.Run(fmt.Sprint(servers), func(b *testing.B) { fromEmpty(b, simtest.Farm(servers, 0.9, p), 1e6/float64(servers), sim.Event) })
	}
}
