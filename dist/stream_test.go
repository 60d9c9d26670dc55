package dist

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestGeneratorIsXoshiro256PlusPlus(t *testing.T) {
	s := &Stream{state: [4]uint64{1, 2, 3, 4}}
	for _, want := range []uint64{41943041, 58720359, 3588806011781223, 3591011842654386} {
		assert.Equal(t, want, s.Uint64())
	}
}

func TestEveryNameGivesItsOwnStream(t *testing.T) {
	firsts := map[uint64]bool{}
	for seed := range uint64(10) {
		for replication := -1; replication < 9; replication++ {
			for purpose := Arrivals; purpose <= Timers; purpose++ {
				firsts[NewStream(seed, replication, purpose).Uint64()] = true
			}
		}
	}
	assert.Len(t, firsts, 400)
	assert.True(t, firsts[NewStream(7, 3, Sizes).Uint64()], "the same name gives the same stream")
}

func TestSourceIsReadInOrder(t *testing.T) {
	s, same := FromSource(rand.NewPCG(1, 2)), rand.NewPCG(1, 2)
	for range 300 {
		assert.Equal(t, same.Uint64(), s.Uint64())
	}
}

// evenly checks counts against equal chances, by Pearson's test.
func evenly(t *testing.T, counts []float64, draws int) {
	t.Helper()
	expected, statistic := float64(draws)/float64(len(counts)), 0.0
	for _, n := range counts {
		statistic += (n - expected) * (n - expected) / expected
	}
	assert.Less(t, statistic, distuv.ChiSquared{K: float64(len(counts) - 1)}.Quantile(1-1e-5))
}

func TestIntegersAreUniform(t *testing.T) {
	// With no rejection, the last two bounds would favour some remainders by 1.6% and 50%.
	for _, n := range []int{3, 999, 63 << 20, 3 << 61} {
		draws, counts := make([]int, 1_000_001), make([]float64, 3)
		NewStream(1, 0, Routing).FillIntN(draws, n)
		for _, x := range draws {
			counts[x%3]++
		}
		evenly(t, counts, len(draws))
	}
}

func TestExponentialHasTheRightShapeAndTail(t *testing.T) {
	draws, counts, far := make([]float64, 4_000_000), make([]float64, 2000), 0.0
	Fill(draws, Exponential{}, NewStream(1, 0, Sizes))
	for _, x := range draws {
		counts[int(-math.Expm1(-x)*2000)]++
		if x > 9 {
			far++
		}
	}
	evenly(t, counts, len(draws))
	expected := float64(len(draws)) * math.Exp(-9)
	assert.InDelta(t, expected, far, 4.5*math.Sqrt(expected))
}
