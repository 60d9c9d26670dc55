package study_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study"
)

func TestPrioritiesArePairedClassByClass(t *testing.T) {
	var cases []study.Case
	for _, priority := range []int{1, 3} {
		sys := simtest.Farm(1, 0.5, policy.Random{})
		sys.Discipline, sys.Classes = sim.Priority, []policy.Class{{Name: "a", Priority: &priority}, {Name: "b"}}
		sys.Measure = sim.Measure{Percentiles: []float64{95}, Over: []float64{2}}
		cases = append(cases, study.Case{Settings: result.Case{study.Setting("classes.0.priority", priority)}, System: sys, Options: sim.Options{Replications: 20, Warmup: 100, Length: 5000}})
	}
	res, err := study.Run(t.Context(), study.FromCases(cases...), study.Options{})
	require.NoError(t, err)
	// By Cobham's formula the first class waits 2/3, and the second 4/3.
	wait, _ := res.Rows.Find(result.Difference, result.Key{Metric: result.Wait, Group: "a"})
	assert.InDelta(t, 2./3, wait.Value, 4*wait.StdErr.Value)
	for _, key := range []result.Key{{Metric: "wait_p95", Group: "b"}, {Metric: result.ResponseOver, Threshold: result.Some(2)}} {
		row, _ := res.Rows.Find(result.Difference, key)
		assert.True(t, row.Low.Valid, key.Label())
	}
}
