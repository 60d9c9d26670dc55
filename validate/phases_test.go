package validate_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

func TestStagesUnderCostsPass(t *testing.T) {
	sys := sim.System{
		Clusters: []sim.Cluster{{Servers: 80, Speed: 2, Buffer: 3}, {Servers: 120, Buffer: 3}},
		Arrivals: sim.Arrivals{Load: 0.85, Batch: map[int]float64{1: 3, 2: 1}},
		Size:     dist.Stages{Means: []float64{0.3, 0.7}},
		Policy:   policy.CBS{},
	}
	res := validate.Require(t, sys, validate.Options{Sim: sim.Options{Replications: 30, Warmup: 30, Length: 60}})
	assert.Equal(t, result.Pass, checkOf(t, res, result.Key{Metric: result.Loss, Group: result.All}).Verdict)
	sys.Transient = &sim.Transient{Until: 2, Starts: []map[int]float64{{0: 1, 3: 1}, {2: 1}}}
	res = validate.Require(t, sys, validate.Options{Sim: sim.Options{Replications: 200}})
	assert.Equal(t, result.Refined, checkOf(t, res, queue).Against)
}
