package validate_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/table"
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

func TestOverheadIsRefusedByName(t *testing.T) {
	sys := simtest.Farm(4, 0.5, policy.Pool{Classes: []policy.Class{{Random: 2}}, Interruptions: 1, Overhead: 0.1})
	_, err := validate.Predict(t.Context(), sys, validate.Options{})
	require.ErrorIs(t, err, validate.ErrNoTheory)
	assert.ErrorContains(t, err, "policy.overhead")
}

func brief() validate.Options {
	return validate.Options{Sim: sim.Options{Replications: 20, Warmup: 100, Length: 1500}, Tolerance: 0.2}
}

func TestPositionsAreJudged(t *testing.T) {
	classes := []policy.Class{{Name: "line", Line: 3}, {Name: "ring", Ring: 2}, {Random: 2}}
	for _, redundant := range []bool{false, true} {
		sys := sim.System{
			Clusters: []sim.Cluster{{Servers: 2, Speed: 2}, {Servers: 3}}, Arrivals: sim.Arrivals{Load: 0.5},
			Policy: policy.Pool{Classes: classes, Redundant: redundant, Interruptions: 1}, Measure: sim.Measure{Positions: true},
		}
		res := validate.Require(t, sys, brief())
		passed := map[result.Metric]int{}
		for _, check := range res.Checks {
			if check.Position > 0 && check.Verdict == result.Pass {
				passed[check.Metric]++
			}
		}
		assert.Equal(t, map[result.Metric]int{result.Idle: 5, result.ResponseAt: 3 + 5, result.ServiceRateAt: 3 + 5}, passed)

		var csv strings.Builder
		require.NoError(t, table.WriteCSV(&csv, res))
		assert.Regexp(t, `^metric,.*,position,label\n(?s:.*)\nresponse_at,ring,,,exact,[0-9.]+,,,,,5,mean response at server 5 of ring\n`, csv.String())
	}
}

// The two pools are mirror images, so only the figures by position can tell them apart.
func TestPositionsTellAPoolFromItsMirrorImage(t *testing.T) {
	heavyAt := func(server int) sim.System {
		return simtest.Farm(4, 0.5, policy.Pool{Classes: []policy.Class{{Line: 2, Share: 4}, {Servers: []int{server}}}})
	}
	sys, opts := heavyAt(0), brief()
	opts.Against = new(heavyAt(3))
	assert.Equal(t, result.Pass, run(t, sys, opts).Verdict)
	sys.Measure.Positions = true
	assert.Equal(t, result.Fail, run(t, sys, opts).Verdict)
}

func TestPositionsHaveALimit(t *testing.T) {
	sys := simtest.Farm(1001, 0.5, policy.Pool{Classes: []policy.Class{{Ring: 2}}})
	sys.Measure.Positions = true
	_, err := validate.Predict(t.Context(), sys, validate.Options{})
	assert.ErrorContains(t, err, "measure.positions: gives figures for 2002")
}
