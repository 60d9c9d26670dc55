package scenario_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
)

func TestClassesGoToTheSystemOrItsPool(t *testing.T) {
	c := mustRead(t, farm, "policy.kind=jsq", "classes=[{name: a, share: 3, priority: 0, size: {mean: 2}}, {ring: 2}]")
	assert.Equal(t, []policy.Class{{Name: "a", Share: 3, Priority: new(0), Size: dist.Exponential{Mean: 2}}, {Share: 1, Ring: 2}}, c.System.Classes)
	c = mustRead(t, farm, "policy.kind=pool", "classes=[{line: 2, size: {mean: 2}}]")
	assert.Nil(t, c.System.Classes)
	assert.Equal(t, policy.Pool{Classes: []policy.Class{{Share: 1, Line: 2, Size: dist.Exponential{Mean: 2}}}}, c.System.Policy)
}

func TestSchedulersBurstsAndMeasuresAreRead(t *testing.T) {
	for _, want := range []sim.Discipline{sim.Priority, sim.Preemptive, sim.SJF, sim.SRPT, sim.LAS} {
		assert.Equal(t, want, mustRead(t, farm, "discipline="+string(want)).System.Discipline)
	}
	sys := mustRead(t, farm, "arrivals.bursts={factors: [0, 8], stays: [40, 5]}", "transient.until=20",
		"measure={percentiles: [95, 99.99], over: 5, slowdown: true, window: 10}", "size={dist: bounded-pareto, shape: 1, min: 2, max: 9}").System
	assert.Equal(t, &sim.Bursts{Factors: []float64{0, 8}, Stays: []float64{40, 5}}, sys.Arrivals.Bursts)
	assert.Equal(t, sim.Measure{Percentiles: []float64{95, 99.99}, Over: []float64{5}, Slowdown: true, Window: 10}, sys.Measure)
	assert.Equal(t, dist.BoundedPareto{Shape: 1, Min: 2, Max: 9}, sys.Size)
	assert.InDelta(t, 0.01, mustRead(t, farm, "size={dist: lognormal, p50: 1, p99: 7}").System.Size.Survival(7), 1e-12)
	assert.NotRegexp(t, "classes|measure|bursts|priority", string(mustRead(t, farm).JSON))
}

func TestASizeThatNoClassUsesGetsAWarning(t *testing.T) {
	assert.True(t, mustRead(t, farm, "size.mean=3", "classes=[{size: {mean: 2}}]").Notices.Has(result.Unused))
	assert.Empty(t, said(mustRead(t, farm, "size.mean=3", "classes=[{size: {mean: 2}}, {name: b}]"), result.Warning))

	// A stored scenario must not gain a default that it would then be warned of.
	for _, text := range []string{"classes: [{size: {mean: 2}}]", "sweep: {classes: [[{name: a}], [{size: {mean: 2}}]]}"} {
		file, err := scenario.Read(strings.NewReader(farm+text), "f")
		require.NoError(t, err)
		stored, err := file.JSON()
		require.NoError(t, err)
		file, err = scenario.Read(bytes.NewReader(stored), "f")
		require.NoError(t, err)
		c, err := file.Case(file.Len() - 1)
		require.NoError(t, err)
		assert.Empty(t, said(c, result.Warning), text)
	}
}

func TestBadJobsAndMeasuresAreRefused(t *testing.T) {
	for set, want := range map[string]string{
		"classes=[{priority: 1.5}]":                  "classes.0.priority: must be a whole number",
		"classes=[{ring: 2, line: 2}]":               "classes.0.line: cannot go with ring",
		"classes=[{size: {dist: pareto, shape: 1}}]": "classes.0.size.shape: must be above 1",
		"classes=[3]":                                           "classes.0: must be a map",
		"arrivals.bursts={factors: [1, 2]}":                     "arrivals.bursts.stays: is missing",
		"arrivals.bursts={factors: [1, 2], stays: [1]}":         "arrivals.bursts",
		"measure.percentiles=[0.95]":                            "measure.percentiles.0: must be a percentage",
		"measure.window=5":                                      "measure.window: needs transient",
		"size={dist: lognormal, p50: 2}":                        "size.p99: is missing",
		"size={dist: lognormal, p50: 2, p99: 1}":                "size.p99: must be",
		"size={dist: lognormal, p50: 2, p99: 9, mean: 3}":       "size.mean: cannot go with p50",
		"size={dist: bounded-pareto, shape: 1, min: 2, max: 2}": "size.max: must be above min",
	} {
		_, err := read(farm, set)
		assert.ErrorContains(t, err, want, set)
	}
}
