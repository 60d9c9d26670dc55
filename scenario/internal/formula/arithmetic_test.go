package formula

import (
	"math"
	"testing"

	"github.com/expr-lang/expr"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestArithmeticGivesTheBitsOfTheMachine(t *testing.T) {
	for _, text := range []string{"a", "0.01 + a / 1000", "a - b - 1/3", "(a + b) * k / (b - a)", "0.1*a + 0.7*b"} {
		f, err := Compile(text, Params{"k": 0.3})
		require.NoError(t, err)
		direct := arithmetic(f.program.Node())
		require.NotNil(t, direct, text)
		for _, values := range [][]float64{{0.1, 0.7}, {3, 3}, {-1e300, 1e300}} {
			want, err := expr.Run(f.program, scope{values})
			require.NoError(t, err)
			x, _ := want.(float64)
			assert.Equal(t, math.Float64bits(x), math.Float64bits(direct(values)), text)
		}
	}
}
