package validate_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	exprand "golang.org/x/exp/rand" //nolint:staticcheck // a generator that shares nothing with ours

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

var withPCG = flag.Bool("pcg", false, "measure the orders of convergence with another generator, as CI also does")

func pcg(seed uint64, replication int, purpose dist.Purpose) rand.Source {
	return exprand.NewSource(dist.NewStream(seed, replication, purpose).Uint64())
}

// Many draws on few servers make the bias large beside the noise, which keeps these quick.
func TestOrdersOfConvergence(t *testing.T) {
	cbs := twoClusters(policy.CBS{Samples: []int{3}})
	cbs.Arrivals.Rate = 280
	pde := simtest.Farm(1, 0.8, policy.SQ{D: 4})
	pde.Size = dist.LogNormal{Sigma: 0.5}
	for name, sys := range map[string]sim.System{"sq": simtest.Farm(1, 0.8, policy.SQ{D: 4}), "cbs": cbs, "mds": simtest.Farm(5, 0.8, policy.MDS{L: 5, K: 2}), "pde": pde} {
		sys.Transient = &sim.Transient{Until: 12}
		t.Run(name, func(t *testing.T) {
			if !*withPCG && (name == "cbs" || name == "pde") {
				t.Skip("slow, so it runs only with -pcg, as in CI")
			}
			t.Parallel()
			var opts validate.Options
			if *withPCG {
				opts.Sim.Source = pcg
			}
			res := validate.RequireConvergence(t, sys, []int{10, 20, 50}, opts)
			assert.Len(t, res.Orders, 2)
		})
	}
}

func TestRemainderFallsAsTheSquare(t *testing.T) {
	sys := simtest.Farm(1, 0.8, policy.SQ{})
	sys.Clusters[0].Buffer = 3
	res := validate.RequireConvergence(t, sys, []int{10, 20, 40}, validate.Options{Sim: sim.Options{Warmup: 30, Length: 100}})
	require.Len(t, res.Orders, 3)
	assert.Equal(t, -2.0, math.Round(res.Orders[2].Value.Value))
}

func TestWrongLimitDoesNotConverge(t *testing.T) {
	sys, other := simtest.Farm(1, 0.8, policy.SQ{}), simtest.Farm(1, 0.8, policy.SQ{D: 3})
	sys.Transient = &sim.Transient{Until: 10}
	other.Transient = sys.Transient
	res, err := validate.Converge(t.Context(), sys, []int{50, 200}, validate.Options{Against: &other, Sim: sim.Options{Replications: 500}})
	require.NoError(t, err)
	assert.Equal(t, result.Fail, res.Orders[1].Verdict)
}

// The error of a long average is mostly its bias, which falls faster than chance does.
func TestACorrectSteadyStateDoesNotFailToConverge(t *testing.T) {
	res, err := validate.Converge(t.Context(), simtest.Farm(20, 0.9, policy.SQ{}), []int{20, 40, 80}, validate.Options{Sim: sim.Options{Replications: 60}})
	require.NoError(t, err)
	assert.Contains(t, []result.Verdict{result.Pass, result.Inconclusive}, res.Verdict, res.Orders)
}
