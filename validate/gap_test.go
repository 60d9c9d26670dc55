package validate

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim"
)

// Another rounding of the start would be taken for a gap to the limit.
func TestGapIsMeasuredFromTheSameStartingShares(t *testing.T) {
	for _, servers := range []int{10, 300, 1000} {
		sys := simtest.Farm(servers, 0.5, policy.SQ{})
		sys.Transient = &sim.Transient{Until: 1, Starts: []map[int]float64{{0: 1, 3: 2}}}
		sys, err := sys.Resolve()
		require.NoError(t, err)
		factor, _ := gapFactor(sys)
		other, err := atSameLoad(wholeStart(sys), int(math.Round(factor*float64(servers))))
		require.NoError(t, err)
		assert.Equal(t, alike(sys)[0]*other.Servers(), alike(other)[0]*servers, "%d servers", servers)
	}
}
