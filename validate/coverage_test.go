package validate_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

func TestBandCoversSingleRunsOfACode(t *testing.T) {
	const runs = 1000
	sys := simtest.Farm(1000, 0.9, policy.MDS{L: 4, K: 2})
	sys.Transient = &sim.Transient{Until: 3}
	res := validate.Require(t, sys, validate.Options{Sim: sim.Options{Replications: runs}})
	c := checkOf(t, res, result.Key{Metric: result.CoverageQueue, Group: result.All, Time: result.Some(3)})
	assert.Equal(t, result.Pass, c.Verdict)
	assert.InDelta(t, 0.95, c.Simulated, 4.5*math.Sqrt(0.95*0.05/runs))
	rare := checkOf(t, res, result.Key{Metric: result.CoverageTail, Group: result.All, Level: 5, Time: result.Some(3)})
	assert.Equal(t, result.Shown, rare.Verdict, "a count near zero is not normal")
}

func TestCodesOverUnequalBufferedClusters(t *testing.T) {
	sys := twoClusters(policy.MDS{L: 5, K: 3})
	validate.Require(t, sys, validate.Options{})
	sys.Transient, sys.Arrivals.Rate = nil, 380
	res := validate.Require(t, sys, validate.Options{})
	for _, metric := range []result.Metric{result.Loss, result.Response, result.Wait, result.ResponseP90} {
		c := checkOf(t, res, result.Key{Metric: metric, Group: result.All})
		row := simtest.Row(t, res, result.Simulation, c.Key)
		// These have no 1/N term; allow what the queue's is, relatively, ten times over.
		gap := simtest.Row(t, res, result.Refined, queue).Value/simtest.Row(t, res, result.Fluid, queue).Value - 1
		assert.InDelta(t, c.Predicted, c.Simulated, simtest.Noise(res, row)+10*math.Abs(gap)*c.Predicted, metric)
	}
}
