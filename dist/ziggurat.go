package dist

import (
	"math"

	"github.com/lbsim/lbsim/internal/fast"
)

// The ziggurat (Marsaglia and Tsang, "The Ziggurat Method for Generating Random
// Variables") covers exp(-x) with 256 layers of equal area. Nearly every draw
// falls in the part of a layer that is wholly under the curve, and costs one
// word and one multiplication. math/rand/v2 has the method too, but spends only
// 32 bits on a draw and reaches its source through an interface.
const (
	zigguratTail = 7.69711747013104972  // where the bottom layer's tail begins
	zigguratArea = 3.949659822581572e-3 // of each layer
)

type layer struct {
	scale float64 // the layer's width over 2⁵³
	inner float64 // the width of the layer above
}

var layers = func() (table [256]layer) {
	width, above := zigguratArea*math.Exp(zigguratTail), zigguratTail
	for i := range table {
		table[i] = layer{scale: width * 0x1p-53, inner: above}
		width, above = above, -math.Log(zigguratArea/above+math.Exp(-above))
	}
	table[255].inner = 0
	return table
}()

var heights = tops(&layers, func(x float64) float64 { return math.Exp(-x) })

// tops returns the height at which each layer under a curve ends.
func tops(table *[256]layer, curve func(float64) float64) (heights [256]float64) {
	for i, l := range table {
		heights[i] = curve(l.inner)
	}
	return heights
}

// ExpFloat64 returns an exponential number of mean 1.
func (s *Stream) ExpFloat64() float64 {
	word := s.Uint64()
	l := &layers[uint8(word)]
	x := float64(int64(word>>11)) * l.scale
	if x < l.inner {
		return x
	}
	return s.expAtEdge(uint8(word), x)
}

// expAtEdge finishes a draw that fell where its layer sticks out of the curve.
func (s *Stream) expAtEdge(i uint8, x float64) float64 {
	if i == 0 {
		return zigguratTail + s.ExpFloat64()
	}
	if heights[i-1]+s.Float64()*(heights[i]-heights[i-1]) < fast.Exp(-x) {
		return x
	}
	return s.ExpFloat64()
}

// fillExp fills dst with the numbers that calls of ExpFloat64 would give, times a mean.
func (s *Stream) fillExp(dst []float64, mean float64) {
	for len(dst) > 0 {
		n := expsInside(dst, s.block[:s.unread], mean)
		dst, s.unread = dst[n:], s.unread-n
		if len(dst) > 0 {
			dst[0], dst = s.ExpFloat64()*mean, dst[1:]
		}
	}
}

// expsInside makes draws from words, the last first, until one is at an edge. It returns how many.
// With no call in it, its loop keeps all in registers.
//
//go:noinline
func expsInside(dst []float64, words []uint64, mean float64) int {
	dst = dst[:min(len(dst), len(words))]
	for i := range dst {
		word := words[len(words)-1-i]
		l := &layers[uint8(word)]
		x := float64(int64(word>>11)) * l.scale
		if x >= l.inner {
			return i
		}
		dst[i] = x * mean
	}
	return len(dst)
}
