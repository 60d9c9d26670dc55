package scenario_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lbsim/lbsim/internal/units"
	"github.com/lbsim/lbsim/scenario"
)

func TestEveryTimeTakesAUnit(t *testing.T) {
	valid := inSchema(t)
	for _, sets := range []string{
		"size.mean=T", "size={dist: uniform, min: T, max: 1}", "size={dist: uniform, min: 0, max: T}", "size={dist: stages, means: [T]}",
		"size={dist: bounded-pareto, shape: 1, min: T, max: 1}", "size={dist: hyperexponential, means: [T], weights: [1]}",
		"size={dist: lognormal, p50: T, p99: 1}", "size={dist: lognormal, p50: 0.01, p99: T}", "size={dist: phases, phase_mean: T, counts: [2], weights: [1]}",
		"delay=T", "delay.mean=T", "client.timeout=T", "client.backoff=T", "health=T", "view.refresh=T",
		"incidents=[{from: T, down: true}]", "incidents=[{until: T, down: true}]",
		"policy={kind: peak-ewma, decay: T}", "policy={kind: rrk, l: 2, k: 1, hedge: T}", "policy={kind: pool, overhead: T};classes=[{random: 2}]",
		"transient.until=T", "transient.at=T", "transient.at=[T]", "transient.every=T", "measure.over=T", "measure.over=[T]", "measure.window=T",
		"run.warmup=T", "run.length=T", "arrivals.profile={amplitude: 1, period: T}", "arrivals.profile={steps: [[T, 2]]}",
		"arrivals.profile={steps: [[0, 2]], period: T}", "arrivals.bursts={factors: [1, 2], stays: [T, 1]}",
	} {
		with := func(time string) *scenario.Case {
			return mustRead(t, farm+"transient: {until: 1}", strings.Split(strings.ReplaceAll(sets, "T", time), ";")...)
		}
		plain, timed := with("0.05"), with("50 ms")
		assert.Equal(t, plain.System, timed.System, sets)
		assert.Equal(t, plain.Options, timed.Options, sets)
		assert.Equal(t, []string{"", "s"}, []string{plain.TimeUnit, timed.TimeUnit}, sets)
		assert.Contains(t, string(timed.JSON), `"50 ms"`, sets)
		assert.NoError(t, valid(timed.JSON), sets)
		assert.Equal(t, timed.System, mustRead(t, string(timed.JSON)).System, sets)
	}
}

func TestOnlyATimeTakesAUnit(t *testing.T) {
	for _, set := range []string{"arrivals.load=1s", "servers=2m", "measure.percentiles=50s", "arrivals.profile={steps: [[0, 2s]]}"} {
		_, err := read(farm, set)
		assert.ErrorIs(t, err, units.ErrNoTime, set)
	}
	for _, set := range []string{"delay=2 days", "delay=-1s", "size.mean=0s"} {
		_, err := read(farm, set)
		assert.ErrorContains(t, err, "must be a number", set)
	}
}
