package validate_test

import (
	"math"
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

var relaxation = result.Key{Metric: result.Relaxation, Group: result.All}

// drain has one job at each server, and no arrivals before time 4. Until then the virtual wait is exp(−dt).
func drain(p policy.Policy, until, laterLoad float64) sim.System {
	sys := simtest.Farm(100, laterLoad, p)
	sys.Arrivals.Profile = dist.Steps{Steps: []dist.Step{{Time: 0, Factor: 0}, {Time: 4, Factor: 1}}}
	sys.Transient, sys.Measure.Relaxation = &sim.Transient{Until: until, Start: 1}, true
	return sys
}

func TestRelaxationOfADrain(t *testing.T) {
	for _, engine := range []sim.Engine{sim.Event, sim.Direct, sim.Occupancy} {
		res := run(t, drain(policy.Random{}, 3, 1), validate.Options{Sim: sim.Options{Replications: 100, Engine: engine}})
		check := checkOf(t, res, relaxation)
		assert.Equal(t, result.Pass, check.Verdict)
		assert.InDelta(t, math.Ln2, check.Predicted, check.Allowance.Value)
		assert.Less(t, check.Allowance.Value, 1e-4)
		simtest.Near(t, res, relaxation, math.Ln2)
		assert.NotContains(t, simtest.Said(res), result.Relapse)
	}
	res := run(t, drain(policy.SQ{}, 3, 1), validate.Options{Sim: sim.Options{Replications: 10}})
	assert.InDelta(t, math.Ln2/2, checkOf(t, res, relaxation).Predicted, 1e-5)
	assert.Contains(t, simtest.Said(res), result.NotJudged)
}

func TestRelaxationIsResolvedInALongPeriod(t *testing.T) {
	sys := drain(policy.SQ{}, 1e4, 1e-9)
	sys.Size, sys.Transient.Start = dist.Deterministic{}, 3
	row := simtest.Row(t, simtest.Run(t, sys, sim.Options{Replications: 2}), result.Simulation, relaxation)
	assert.InDelta(t, 1.5, row.Value, 1e-9)
}

func TestNoRelaxationBeforeTheCrossing(t *testing.T) {
	res := run(t, drain(policy.Random{}, 0.3, 1), validate.Options{Sim: sim.Options{Replications: 10}})
	assert.Empty(t, res.Rows.Where(func(r result.Row) bool { return r.Key == relaxation }))
	assert.Contains(t, simtest.Said(res), result.LeftOut)
}

func TestRelaxationWarnsOfARelapse(t *testing.T) {
	for _, load := range []float64{0.9, 0.25} { // back above the level, and only climbing
		res := run(t, drain(policy.Random{}, 8, load), validate.Options{LimitOnly: true, Sim: sim.Options{Replications: 40}})
		assert.Len(t, res.Notices.Without(result.Relapse), len(res.Notices)-2, "from both sides: %q", res.Notices)
	}
}

func TestRelaxationNeedsABacklogAndAVirtualWait(t *testing.T) {
	sys := drain(policy.JSQ{}, 1, 1)
	_, err := sys.Resolve()
	require.ErrorContains(t, err, "not with policy jsq")
	sys.Policy, sys.Transient.Start = policy.SQ{}, 0
	_, err = sys.Resolve()
	require.ErrorContains(t, err, "set transient.start")
}
