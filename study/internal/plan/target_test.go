package plan

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/internal/units"
)

func TestTimesInTargetsTakeUnits(t *testing.T) {
	for timed, plain := range map[string]string{
		"response_p99<=500ms": "response_p99<=0.5", "wait@1 m <= 500 ms": "wait@60<=0.5", "response_over(200ms)@60s<=0.01": "response_over(0.2)@60<=0.01",
	} {
		want, err := ParseTarget(plain)
		require.NoError(t, err)
		got, err := ParseTarget(timed)
		require.NoError(t, err)
		want.Text = timed
		assert.Equal(t, want, got)
	}
	for _, text := range []string{"loss<=1ms", "queue<=2s", "response_over(1)<=1ms", "slowdown<=2s"} {
		_, err := ParseTarget(text)
		assert.ErrorIs(t, err, units.ErrNoTime, text)
	}
}

func TestAMeasureKeepsItsUnitsAndLoneValues(t *testing.T) {
	target, err := ParseTarget("response_over(200ms)<=0.01")
	require.NoError(t, err)
	for given, want := range map[string]string{
		`{"over":1,"percentiles":95,"window":"1m"}`: `{"over":[1,0.2],"percentiles":[95],"window":"1m"}`,
		`{"over":["1s"]}`:  `{"over":["1s",0.2]}`,
		`{"over":"200ms"}`: `{"over":"200ms"}`,
	} {
		got, err := ScenarioFor([]byte(`{"measure":`+given+`}`), []Target{target})
		require.NoError(t, err)
		assert.JSONEq(t, `{"measure":`+want+`}`, string(got))
	}
}
