package dist

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestVectorsMakeThePlainIntegers(t *testing.T) {
	const bound = 1<<26 - 1<<20 + 1 // of which about one word in a hundred is rejected
	vector, plain := NewStream(1, 2, Sizes), NewStream(1, 2, Sizes)
	many, pair := make([]int, 1000), make([]int, 2)
	vector.FillIntN(many, bound)
	for i := 0; i < len(many); i += 2 {
		plain.FillIntN(pair, bound)
		assert.Equal(t, pair, many[i:i+2])
	}
}
