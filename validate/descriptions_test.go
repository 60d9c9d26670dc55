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

// claimsSQ2 describes itself as SQ(2), and draws some number of servers, or always picks the first.
type claimsSQ2 struct {
	draws int
	farm  policy.Farm
}

func (c claimsSQ2) New(farm policy.Farm) (policy.Picker, error) { return claimsSQ2{c.draws, farm}, nil }

func (claimsSQ2) Sampling() policy.Sampling { return policy.Sampling{Draws: 2} }

func (c claimsSQ2) Pick(view policy.View) (best int) {
	for i := range c.draws {
		server := c.farm.Rand.IntN(c.farm.Servers())
		if i == 0 || view.Len(server) < view.Len(best) {
			best = server
		}
	}
	return best
}

func TestAFalseDescriptionFails(t *testing.T) {
	for draws, want := range map[int]result.Verdict{0: result.Fail, 2: result.Pass, 3: result.Fail} {
		sys := simtest.Farm(200, 0.7, claimsSQ2{draws: draws})
		assert.Equal(t, want, run(t, sys, validate.Options{}).Verdict, "%d draws", draws)
		sys.Transient = &sim.Transient{Until: 5}
		assert.Equal(t, want, run(t, sys, validate.Options{}).Verdict, "%d draws over a period", draws)
	}
	unchecked := run(t, simtest.Farm(200, 0.7, claimsSQ2{}), validate.Options{Sim: sim.Options{Engine: sim.Direct}})
	assert.Equal(t, result.Inconclusive, unchecked.Verdict)
}

func TestWrappedAndPointedToValuesHaveTheSameTheory(t *testing.T) {
	predict := func(p policy.Policy, law dist.Distribution, buffer int) result.Rows {
		sys := simtest.Farm(4, 0.6, p)
		sys.Size, sys.Arrivals.Gaps, sys.Clusters[0].Buffer = law, law, buffer
		res, err := validate.Predict(t.Context(), sys, validate.Options{})
		require.NoError(t, err)
		return res.Rows
	}
	type wrapped struct{ policy.Policy }
	assert.Equal(t, predict(policy.JIQ{}, nil, 3), predict(&policy.JIQ{}, &dist.Exponential{}, 3))
	assert.Equal(t, predict(policy.RRK{L: 2, K: 1}, nil, 0), predict(wrapped{policy.RRK{L: 2, K: 1}}, struct{ dist.Distribution }{dist.Exponential{}}, 0))
}
