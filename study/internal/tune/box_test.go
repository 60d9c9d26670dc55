package tune

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/internal/units"
	"github.com/lbsim/lbsim/scenario"
)

func TestARangeOfTimesTakesUnits(t *testing.T) {
	file, err := scenario.Read(strings.NewReader("servers: 2\narrivals: {load: 0.5}\npolicy: {kind: sq}\nclient: {timeout: 500ms}"), "f.yaml")
	require.NoError(t, err)
	given, err := file.Case(0)
	require.NoError(t, err)
	for _, text := range []string{"client.timeout=50ms..2s", "client.timeout=0.05..2"} {
		b, err := newBox(given, []string{text})
		require.NoError(t, err)
		assert.Equal(t, []float64{0.05, 0.5, 2}, []float64{b[0].low, b[0].given, b[0].high})
		c, err := (&tuner{given: given, space: b}).caseOf(b.settings(point{0.25}))
		require.NoError(t, err)
		assert.Equal(t, 0.25, c.System.Client.Timeout.Moment(1))
		assert.Equal(t, "s", c.TimeUnit)
	}
	_, err = newBox(given, []string{"policy.d=1s..4s"})
	assert.ErrorIs(t, err, units.ErrNoTime)
}
