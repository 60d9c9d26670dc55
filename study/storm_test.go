package study_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study"
)

func TestRunsAndPlansGiveTheMetastableRange(t *testing.T) {
	warnings := func(buffer int, budget float64) (ofRun, ofPlan string) {
		sys := simtest.Farm(20, 0.5, policy.SQ{})
		sys.Clusters[0].Buffer = buffer
		sys.Client = &sim.Client{Timeout: dist.Deterministic{Mean: 12}, Retries: 3, Budget: budget}
		sweep := study.FromCases(study.Case{System: sys, Options: sim.Options{Replications: 5, Warmup: 50, Length: 200}})
		ran, err := study.Run(t.Context(), sweep, study.Options{})
		require.NoError(t, err)
		planned, err := study.Plan(t.Context(), sweep, study.Goal{Targets: []string{"response<=1.5", "loss<=0.05"}}, study.Options{})
		require.NoError(t, err)
		return strings.Join(ran.Warnings, "\n"), strings.Join(planned.Warnings, "\n")
	}
	ofRun, ofPlan := warnings(0, 0)
	for _, text := range []string{ofRun, ofPlan} {
		assert.Contains(t, text, "is metastable")
		assert.NotContains(t, text, "may be metastable")
	}
	ofRun, _ = warnings(3, 0) // no queue gets as long as the timeout
	assert.NotContains(t, ofRun, "metastable")
	ofRun, _ = warnings(0, 2) // there is no theory
	assert.Contains(t, ofRun, "may be metastable")
}
