package validate_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

func TestLargeFarmLimitsPassAndCatchAFault(t *testing.T) {
	for name, c := range map[string]struct{ right, wrong policy.Policy }{
		"least work that goes by length": {policy.LeastWork{D: 2}, policy.SQ{D: 2}},
		"jsq that sees only a few":       {policy.JSQ{}, policy.SQ{D: 4}},
		"jiq that misses idle servers":   {policy.JIQ{}, policy.SQ{D: 4}},
	} {
		t.Run(name, func(t *testing.T) {
			right := simtest.Farm(500, 0.6, c.right)
			right.Clusters[0].Speed, right.Size = 2, dist.Gamma{Shape: 0.5}
			opts := validate.Options{Sim: sim.Options{Replications: 30, Warmup: 20, Length: 40}}
			res := run(t, right, opts)
			assert.Equal(t, result.Pass, res.Verdict, res.Reasons)
			wrong := right
			wrong.Policy, opts.Against = c.wrong, &right
			assert.Equal(t, result.Fail, run(t, wrong, opts).Verdict)
		})
	}
}

func TestNobodyWaitsIsNotJudgedWhereSomeDo(t *testing.T) {
	for _, sys := range []sim.System{simtest.Farm(10, 0.7, policy.JSQ{}), simtest.Farm(200, 0.95, policy.JIQ{})} {
		sys.Size = dist.Erlang{Phases: 2}
		res := run(t, sys, validate.Options{Sim: sim.Options{Replications: 10, Warmup: 100, Length: 100}})
		assert.Equal(t, result.Inconclusive, res.Verdict)
		assert.Equal(t, result.Shown, checkOf(t, res, queue).Verdict)
	}
}
