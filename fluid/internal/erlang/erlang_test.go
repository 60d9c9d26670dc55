package erlang

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mathext"
)

func TestUnfinishedIsTheIncompleteGammaFunction(t *testing.T) {
	const rate = 2.5
	for _, length := range []int{2, 40, 6000} {
		chances := make([]float64, length)
		for _, time := range []float64{0, 1e-9, 0.3, 0.4, 12, 100, 2000, 1e300, math.Inf(1)} {
			Unfinished(chances, rate, time)
			assert.Zero(t, chances[0])
			for n := 1; n < length; n++ {
				want := mathext.GammaIncRegComp(float64(n), rate*time)
				if math.Abs(chances[n]-want) > 1e-9*want+1e-280 || math.IsNaN(chances[n]) {
					require.Equal(t, want, chances[n], "%d services, time %v", n, time)
				}
			}
		}
	}
}
