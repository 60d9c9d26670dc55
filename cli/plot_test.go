package cli

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/scenario"
)

func TestPlotSizes(t *testing.T) {
	for size, want := range map[string][2]float64{"column": {3.3, 0}, "7": {7, 0}, "3.3x2.5": {3.3, 2.5}} {
		p := plotFlags{size: size}
		require.NoError(t, p.resolve(true))
		assert.Equal(t, want, [2]float64{p.Width, p.Height})
	}
	for _, size := range []string{"wide", "3x", "800x600", "NaN", "-3"} {
		assert.Error(t, (&plotFlags{size: size}).resolve(true), size)
	}
	assert.ErrorContains(t, (&plotFlags{size: "7"}).resolve(false), "need --plot")
}

func TestAMetricThatIsNotMeasuredIsRefusedBeforeTheRun(t *testing.T) {
	file, err := scenario.Read(strings.NewReader("{servers: 2, arrivals: {load: 0.5}, policy: {kind: jsq}, sweep: {measure.percentiles: [[80], [95]]}}"), "farm")
	require.NoError(t, err)
	var p plotFlags
	p.Metrics = []string{"response_p99", "wait_p95", "response_tail"}
	require.NoError(t, p.checkMeasured(file))
	p.Metrics = []string{"gold:response_p75"}
	assert.ErrorContains(t, p.checkMeasured(file), "measure.percentiles")
}
