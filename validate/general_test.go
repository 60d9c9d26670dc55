package validate_test

import (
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

func backlog(size dist.Distribution) sim.System {
	sys := simtest.Farm(500, 0.7, policy.SQ{})
	sys.Size, sys.Transient = size, &sim.Transient{Until: 6, At: []float64{2.5, 6}, Start: 2}
	return sys
}

func TestEachSizeGetsItsOwnTheory(t *testing.T) {
	opts := validate.Options{Sim: sim.Options{Replications: 200}}
	for against, sizes := range map[result.Method][]dist.Distribution{
		result.Refined: {dist.Stages{Means: []float64{0.2, 0.8}}, dist.HyperExponential{Means: []float64{3, 0.5}, Weights: []float64{1, 4}}},
		result.Fluid:   {dist.Lomax{Shape: 1.5}, dist.Weibull{Shape: 0.5}, dist.Deterministic{}},
	} {
		for _, size := range sizes {
			assert.Equal(t, against, checkOf(t, validate.Require(t, backlog(size), opts), queue).Against)
		}
	}
	exponential := backlog(nil)
	opts.Against = &exponential
	assert.Equal(t, result.Fail, run(t, backlog(dist.LogNormal{Sigma: 0.5}), opts).Verdict)
}

func TestPDEVerdictSeesFasterServers(t *testing.T) {
	sys, faster := backlog(dist.LogNormal{Sigma: 1}), backlog(dist.LogNormal{Sigma: 1})
	faster.Clusters[0].Speed, faster.Arrivals = 1.02, sim.Arrivals{Rate: 350}
	assert.Equal(t, result.Fail, run(t, faster, validate.Options{Against: &sys, Sim: sim.Options{Replications: 1000}}).Verdict)
}

func TestRenewalArrivalsHaveALimitButNoBand(t *testing.T) {
	sys := backlog(nil)
	sys.Arrivals.Gaps = dist.Gamma{Shape: 0.25}
	res := validate.Require(t, sys, validate.Options{})
	assert.Empty(t, res.Rows.Where(func(r result.Row) bool { return r.Method == result.CLT || r.Method == result.Refined }))
}

func TestNoSilentFallBackToExponentialSizes(t *testing.T) {
	sys := backlog(dist.LogNormal{Sigma: 1})
	sys.Clusters[0].Buffer = 5
	_, err := validate.Predict(t.Context(), sys, validate.Options{})
	require.ErrorIs(t, err, validate.ErrNoTheory)
	assert.ErrorContains(t, err, "not exponential need servers with no buffer")
}
