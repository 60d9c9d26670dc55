package validate_test

import (
	"slices"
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

func TestExactPoliciesPassAndTheirFaultsFail(t *testing.T) {
	for name, c := range map[string]struct{ right, wrong policy.Policy }{
		"round robin that draws":       {policy.RoundRobin{}, policy.Random{}},
		"least work that counts jobs":  {policy.LeastWork{}, policy.JSQ{}},
		"jsq that sees only idleness":  {policy.JSQ{}, policy.JIQ{}},
		"jiq that sees lengths":        {policy.JIQ{}, policy.JSQ{}},
		"sq that never repeats a draw": {policy.SQ{}, policy.SQ{Distinct: true}},
	} {
		t.Run(name, func(t *testing.T) {
			right := simtest.Farm(3, 0.5, c.right)
			res := run(t, right, validate.Options{})
			assert.Equal(t, result.Pass, res.Verdict, res.Reasons)
			_, solved := res.Rows.Find(result.Exact, queue)
			assert.True(t, solved)
			assert.Equal(t, result.Fail, run(t, simtest.Farm(3, 0.5, c.wrong), validate.Options{Against: &right}).Verdict)
		})
	}
}

func TestExactResponsesOfPolicies(t *testing.T) {
	for want, sys := range map[float64]sim.System{
		3.832698012: simtest.Farm(10, 0.85, policy.RoundRobin{}),
		5:           simtest.Farm(1, 0.8, policy.RoundRobin{}),
		1.275384502: simtest.Farm(20, 0.9, policy.LeastWork{}),
		2.955736617: simtest.Farm(2, 0.8, policy.JSQ{}),
		10:          simtest.Farm(1, 0.9, policy.JIQ{}),
	} {
		res, err := validate.Predict(t.Context(), sys, validate.Options{})
		require.NoError(t, err)
		row, _ := res.Rows.Find(result.Exact, result.Key{Metric: result.Response, Group: result.All})
		assert.InEpsilon(t, want, row.Value, 1e-7)
	}
}

func TestRoundRobinRefusesByName(t *testing.T) {
	for name, change := range map[string]func(*sim.System){
		"view.dispatchers":  func(s *sim.System) { s.View.Dispatchers = 2 },
		"buffer":            func(s *sim.System) { s.Clusters[0].Buffer = 3 },
		"slots":             func(s *sim.System) { s.Clusters[0].Slots = 2 },
		"batches":           func(s *sim.System) { s.Arrivals.Batch = map[int]float64{2: 1} },
		"exponential sizes": func(s *sim.System) { s.Size = dist.Deterministic{} },
		"policy.weighted": func(s *sim.System) {
			s.Policy, s.Clusters = policy.RoundRobin{Weighted: true}, slices.Concat(s.Clusters, []sim.Cluster{{Servers: 1, Speed: 2}})
		},
	} {
		sys := simtest.Farm(4, 0.5, policy.RoundRobin{})
		change(&sys)
		_, err := validate.Predict(t.Context(), sys, validate.Options{})
		require.ErrorIs(t, err, validate.ErrNoTheory, name)
		assert.ErrorContains(t, err, name)
	}
}
