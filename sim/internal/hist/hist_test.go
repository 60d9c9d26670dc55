package hist

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/HdrHistogram/hdrhistogram-go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestQuantilesAgreeWithHdrHistogram(t *testing.T) {
	const n, unit = 100_000, 1e-9
	r, oracle := rand.New(rand.NewPCG(1, 1)), hdrhistogram.New(1, 1e15, 5)
	var halves [2]Histogram
	for i := range n {
		x := math.Exp(2 * r.NormFloat64())
		halves[i%2].Add(x)
		require.NoError(t, oracle.RecordValue(int64(x/unit)))
	}
	halves[0].Merge(&halves[1])
	for _, p := range []float64{0.01, 0.5, 0.9, 0.99, 0.999} {
		got := halves[0].Quantile(p * n)
		assert.InEpsilon(t, float64(oracle.ValueAtQuantile(100*p))*unit, got, 1./256)
		assert.InDelta(t, p*n, halves[0].Below(got), 1e-6)
	}
}

func BenchmarkAdd(b *testing.B) {
	var own Histogram
	library := hdrhistogram.New(1, 1e12, 3)
	b.Run("own", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			if x := float64(1 + i&4095); !own.TryAdd(x) {
				own.Add(x)
			}
		}
	})
	b.Run("hdrhistogram", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			_ = library.RecordValue(int64(1 + i&4095))
		}
	})
}
