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

func TestEveryKindOfClassAndSharing(t *testing.T) {
	classes := []policy.Class{{Servers: []int{0, 5}}, {Random: 2}, {PerCluster: []int{1, 2}, Share: 2}, {Ring: 3}, {Line: 2}}
	for _, p := range []policy.Policy{
		policy.Pool{Classes: classes}, policy.Pool{Classes: classes, Interruptions: 1}, policy.Pool{Classes: classes, Redundant: true, Interruptions: 1}, policy.RRK{L: 3, K: 1},
	} {
		sys := sim.System{Clusters: []sim.Cluster{{Servers: 2, Speed: 2}, {Servers: 5}}, Arrivals: sim.Arrivals{Load: 0.6}, Size: dist.Exponential{Mean: 3}, Policy: p}
		assert.Equal(t, result.Exact, checkOf(t, validate.Require(t, sys, validate.Options{}), queue).Against)
	}
}

func TestOtherSizesAreShownAgainstTheIdeal(t *testing.T) {
	sys := simtest.Farm(4, 0.5, policy.Pool{Classes: []policy.Class{{Random: 2}}})
	sys.Size = dist.Deterministic{}
	res := run(t, sys, validate.Options{})
	assert.Equal(t, result.Inconclusive, res.Verdict)
	assert.Regexp(t, `only an ideal.*-\d+.*% from it`, res.Reasons[0])
	assert.Empty(t, res.Rows.Where(func(r result.Row) bool { return r.Method == result.Exact }))
}
