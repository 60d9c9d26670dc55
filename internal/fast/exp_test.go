package fast

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestExpIsTheLibrarysButForRounding(t *testing.T) {
	draws, worst := rand.New(rand.NewPCG(1, 2)), 0.0
	for range 100_000 {
		x := (2*draws.Float64() - 1) * math.Ldexp(705, -draws.IntN(20))
		worst = max(worst, math.Abs(Exp(x)/math.Exp(x)-1))
	}
	assert.LessOrEqual(t, worst, 4*0x1p-52)
	for _, x := range []float64{0, -800, 800, math.Inf(-1), math.Inf(1)} {
		assert.Equal(t, math.Exp(x), Exp(x))
	}
	assert.True(t, math.IsNaN(Exp(math.NaN())))
}

func TestExpAllIsExpForEach(t *testing.T) {
	powers := []float64{0, 1.5, -699, 720, -2, math.Inf(-1), 3}
	values := slices.Clone(powers)
	ExpAll(values, 0.5)
	for i, x := range powers {
		assert.Equal(t, 0.5*Exp(x), values[i], x)
	}
}
