package dist

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestFillGivesWhatSampleGives(t *testing.T) {
	for _, c := range battery() {
		blocks, singles := NewStream(1, 0, Sizes), NewStream(1, 0, Sizes)
		for _, n := range []int{0, 1, 127, 128, 20_000} {
			got, want := make([]float64, n), make([]float64, n)
			Fill(got, c.Distribution, blocks)
			for i := range want {
				want[i] = c.Sample(singles)
			}
			assert.Equal(t, want, got, "%T", c.Distribution)
		}
	}
}

type ownSample struct{ LogNormal }

func (ownSample) Sample(*Stream) float64 { return 7 }

func TestFillCallsTheSampleOfATypeThatEmbedsALaw(t *testing.T) {
	draws := make([]float64, 2)
	Fill(draws, ownSample{LogNormal{Sigma: 1}}, NewStream(1, 0, Sizes))
	assert.Equal(t, []float64{7, 7}, draws)
}

func TestNormalLayersHaveEqualAreas(t *testing.T) {
	bottom := normalLayers[0].scale * 0x1p53 * bell(normalTail)
	for _, l := range normalLayers[1:] {
		width := l.scale * 0x1p53
		assert.InEpsilon(t, bottom, width*(bell(l.inner)-bell(width)), 1e-9)
	}
}

func TestNormalHasTheRightShapeAndTails(t *testing.T) {
	draws, counts := make([]float64, 4_000_000), make([]float64, 2000)
	NewStream(1, 0, Sizes).fillNormal(draws)
	var left, right float64
	for _, z := range draws {
		counts[int(distuv.UnitNormal.CDF(z)*2000)]++
		if z < -normalTail {
			left++
		} else if z > normalTail {
			right++
		}
	}
	evenly(t, counts, len(draws))
	expected := float64(len(draws)) * distuv.UnitNormal.CDF(-normalTail)
	assert.InDeltaSlice(t, []float64{expected, expected}, []float64{left, right}, 4.5*math.Sqrt(expected))
}

func TestNormalFarTail(t *testing.T) {
	const n = 500_000
	s, counts := NewStream(1, 0, Sizes), make([]float64, 500)
	for range n {
		counts[int(500*math.Erfc(s.normalInTail()/math.Sqrt2)/math.Erfc(normalTail/math.Sqrt2))]++
	}
	evenly(t, counts, n)
}

// Wedges hold too few draws to show in the whole law. A point in one is kept as often as the curve is high there.
func TestNormalWedges(t *testing.T) {
	const n = 20_000
	s := NewStream(1, 0, Sizes)
	for _, i := range []uint8{1, 2, 128, 254, 255} {
		inner, outer := normalLayers[i].inner, normalLayers[i].scale*0x1p53
		for _, share := range []float64{0.2, 0.7} {
			x, kept := -(inner + share*(outer-inner)), 0.0
			for range n {
				if s.normalAtEdge(i, x) == x {
					kept++
				}
			}
			density := distuv.UnitNormal.Prob
			p := (density(x) - density(outer)) / (density(inner) - density(outer))
			assert.InDelta(t, p, kept/n, 4.5*math.Sqrt(p*(1-p)/n), "layer %d", i)
		}
	}
}

func TestGammaAtEveryKindOfShape(t *testing.T) {
	for _, shape := range []float64{0.05, 0.999, 1, 1.5, 30, 1e4} {
		g, draws, counts := Gamma{Shape: shape, Mean: 2}, make([]float64, 100_000), make([]float64, 100)
		Fill(draws, g, NewStream(1, 0, Sizes))
		for _, x := range draws {
			counts[min(99, int(100*g.Survival(x)))]++
		}
		evenly(t, counts, len(draws))
	}
}

func BenchmarkFill(b *testing.B) {
	for _, c := range battery() {
		b.Run(fmt.Sprintf("%T", c.Distribution), func(b *testing.B) {
			draws, s := make([]float64, 256), NewStream(1, 0, Sizes)
			for b.Loop() {
				Fill(draws, c.Distribution, s)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(draws)), "ns/draw")
		})
	}
}
