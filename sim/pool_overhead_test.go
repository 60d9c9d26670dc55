package sim_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

func loneServer(load, m, overhead float64) sim.System {
	sys := simtest.Farm(1, load, policy.Pool{Classes: []policy.Class{{Line: 1}}, Interruptions: m, Overhead: overhead})
	sys.Size = dist.Deterministic{Mean: 2}
	return sys
}

// A job's work is a busy period of M/D/1 at load a = overhead × m / size, begun by its size.
// One server never rests while it has work, so it is busy for the share of the time that this work takes.
func TestOverheadOnOneServer(t *testing.T) {
	const load, m, overhead, size = 0.3, 4, 0.2, 2
	const a = overhead * m / size
	const work, variance = size / (1 - a), m * overhead * overhead / ((1 - a) * (1 - a) * (1 - a))
	const busy = load / (1 - a)
	sys, opts := loneServer(load, m, overhead), sim.Options{Replications: 20, Warmup: 200, Length: 1e4}
	res := simtest.Run(t, sys, opts)
	simtest.Near(t, res, result.Key{Metric: result.Utilization}, busy)

	var works, squares []float64
	opts.Replications, opts.Length = 1, 1e5
	for _, j := range observed(t, sys, opts)[0] {
		require.InDelta(t, size, j.Size, 0)
		own := size + overhead*float64(j.Interruptions)
		require.GreaterOrEqual(t, j.End-j.Start, own-1e-6)
		works, squares = append(works, own), append(squares, (own-work)*(own-work))
	}
	for want, values := range map[float64][]float64{work: works, variance: squares} {
		mean, sd := stat.MeanStdDev(values, nil)
		assert.InDelta(t, want, mean, stats.Z(simtest.Alpha)*stat.StdErr(sd, float64(len(values))))
	}
}

// An independent simulator gives a mean response of 2.436 ± 0.071.
func TestOverheadOnSharedServers(t *testing.T) {
	pool := sharedServer(4)
	pool.Overhead = 0.05
	sys := simtest.Farm(3, 0.6, pool)
	sys.Size = dist.HyperExponential{Means: []float64{5, 0.2}, Weights: []float64{1, 5}}
	res := simtest.Run(t, sys, sim.Options{Replications: 20, Warmup: 500, Length: 1e4})
	row := simtest.Row(t, res, result.Simulation, result.Key{Metric: result.Response})
	assert.InDelta(t, 2.436, row.Value, 0.071+simtest.Noise(res, row))
}

func TestOverheadCountsTowardsOverload(t *testing.T) {
	require.NoError(t, loneServer(0.59, 4, 0.2).CheckStable())
	require.NoError(t, loneServer(0.9, 0, 5).CheckStable())
	for overhead, want := range map[float64]string{0.2: "multiplies the work by 1.667", 0.5: "below the mean size of 2", 3: "below the mean size of 2"} {
		err := loneServer(0.6, 4, overhead).CheckStable()
		require.ErrorIs(t, err, sim.ErrNoSteadyState)
		assert.ErrorContains(t, err, want)
	}
}

func TestOverheadIsRefusedWhereItHasNoMeaning(t *testing.T) {
	endless := loneServer(0.1, 4, 0.5)
	endless.Transient = &sim.Transient{Until: 10}
	copies := simtest.Farm(2, 0.5, policy.Pool{Classes: []policy.Class{{Line: 2}}, Redundant: true, Interruptions: 1, Overhead: 0.1})
	for _, sys := range []sim.System{endless, copies, loneServer(0.1, 1, -1), loneServer(0.1, 1, math.NaN())} {
		_, err := sys.Resolve()
		assert.ErrorContains(t, err, "policy.overhead")
	}
}
