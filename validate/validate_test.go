package validate_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

var queue = result.Key{Metric: result.Queue, Group: result.All}

func run(t *testing.T, sys sim.System, opts validate.Options) *result.Result {
	t.Helper()
	res, err := validate.Run(t.Context(), sys, opts)
	require.NoError(t, err)
	return res
}

func checkOf(t *testing.T, res *result.Result, key result.Key) result.Check {
	t.Helper()
	for _, c := range res.Checks {
		if c.Key == key {
			return c
		}
	}
	require.Failf(t, "no check", key.Label())
	return result.Check{}
}

func twoClusters(p policy.Policy) sim.System {
	return sim.System{
		Clusters: []sim.Cluster{{Servers: 400, Speed: 0.5, Buffer: 5}, {Servers: 600, Speed: 0.25, Buffer: 5}},
		Arrivals: sim.Arrivals{Rate: 250}, Policy: p, Transient: &sim.Transient{Until: 60, At: []float64{5, 20, 60}},
	}
}

func TestCorrectSystemsPass(t *testing.T) {
	batches := twoClusters(policy.CBS{Samples: []int{1, 3}, Costs: []policy.Cost{policy.Delay, policy.Threshold(2)}})
	batches.Arrivals.Batch = map[int]float64{1: 1, 3: 1}
	overloaded := twoClusters(policy.SQ{D: 3, Distinct: true})
	overloaded.Transient, overloaded.Arrivals.Rate = nil, 400
	for _, sys := range []sim.System{simtest.Farm(200, 0.8, policy.SQ{}), twoClusters(policy.CBS{}), twoClusters(policy.Random{Weighted: true}), batches, overloaded} {
		validate.Require(t, sys, validate.Options{})
	}
}

// The limit lies far outside the interval, as it must with enough runs, and that is no failure.
func TestTheGapOfAFiniteFarmIsNoFailure(t *testing.T) {
	res := validate.Require(t, simtest.Farm(40, 0.7, policy.SQ{}), validate.Options{Sim: sim.Options{Precision: 0.002}})
	assert.Less(t, simtest.Row(t, res, result.Fluid, queue).Value, simtest.Row(t, res, result.Simulation, queue).Low.Value)
	assert.Equal(t, result.Refined2, checkOf(t, res, queue).Against)
	assert.Equal(t, result.Shown, checkOf(t, res, result.Key{Metric: result.ResponseP99, Group: result.All}).Verdict)
}

type recorder struct {
	*testing.T
	message string
}

func (r *recorder) Fatalf(format string, args ...any) { r.message = fmt.Sprintf(format, args...) }

func TestRequireShowsTheDifferences(t *testing.T) {
	other, r := twoClusters(policy.SQ{D: 3}), &recorder{T: t}
	validate.Require(r, twoClusters(policy.SQ{}), validate.Options{Against: &other})
	assert.Regexp(t, `(?s)verdict is fail.*simulation.*refined.*off by`, r.message)
}

func TestShortWarmupIsInconclusive(t *testing.T) {
	res := run(t, simtest.Farm(1000, 0.95, policy.SQ{}), validate.Options{Sim: sim.Options{Replications: 10, Warmup: sim.NoWarmup, Length: 30}})
	assert.Equal(t, result.Inconclusive, res.Verdict)
	assert.Contains(t, res.Reasons[0], "run.warmup")
}

func TestNoTheorySaysWhy(t *testing.T) {
	sys := simtest.Farm(100, 0.5, policy.SQ{})
	sys.View.Refresh = 1
	_, err := validate.Predict(t.Context(), sys, validate.Options{})
	require.ErrorIs(t, err, validate.ErrNoTheory)
	assert.ErrorContains(t, err, "no view")
}

// Each of these has something that a short run often never sees.
func TestWhatWasNotSeenIsNoFailure(t *testing.T) {
	noWaits, noLosses, noBatch, even := simtest.Farm(10, 0.2, policy.JSQ{}), simtest.Farm(30, 0.02, policy.SQ{}), simtest.Farm(20, 0.5, policy.Random{}), simtest.Farm(30, 0.6, policy.SQ{})
	noWaits.Clusters[0].Buffer, noLosses.Clusters[0].Buffer, noBatch.Clusters[0].Buffer = 3, 1, 300
	noBatch.Arrivals.Batch = map[int]float64{1: 10_000, 100: 1}
	even.Arrivals.Gaps, even.Transient = dist.Deterministic{}, &sim.Transient{Until: 0.5, At: []float64{0.25, 0.5}}
	for i, sys := range []sim.System{noWaits, noLosses, noBatch, even} {
		for seed := range uint64(4) {
			opts := sim.Options{Seed: seed, Replications: 20, Warmup: 20, Length: 50}
			if sys.Transient != nil {
				opts = sim.Options{Seed: seed, Replications: 500}
			}
			res := run(t, sys, validate.Options{Sim: opts})
			assert.NotEqual(t, result.Fail, res.Verdict, "system %d, seed %d: %v", i, seed, res.Reasons)
		}
	}
}

func TestASmallFarmIsResolvedByTheSecondTerm(t *testing.T) {
	assert.Equal(t, result.Pass, run(t, simtest.Farm(12, 0.75, policy.SQ{D: 3}), validate.Options{}).Verdict)
}

func TestGiantsThatWereNotSampledAreInconclusive(t *testing.T) {
	sys := simtest.Farm(10, 0.5, policy.Random{})
	sys.Size = dist.HyperExponential{Means: []float64{1, 1e4}, Weights: []float64{1, 1e-7}}
	res := run(t, sys, validate.Options{})
	assert.Equal(t, result.Inconclusive, res.Verdict)
	assert.Contains(t, res.Reasons[0], "has not sampled")
}
