package validate

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

func TestTenServersPassAndFailAgainstFasterOnes(t *testing.T) {
	farm := func(speed float64) sim.System {
		return sim.System{Clusters: []sim.Cluster{{Servers: 10, Speed: speed}}, Arrivals: sim.Arrivals{Rate: 8}, Policy: policy.SQ{D: 2}}
	}
	for speed, want := range map[float64]result.Verdict{1: result.Pass, 1.02: result.Fail} {
		res, err := Run(t.Context(), farm(1), Options{Against: new(farm(speed))})
		require.NoError(t, err)
		assert.Equal(t, want, res.Verdict, res.Reasons)
	}
}
