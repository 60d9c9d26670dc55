package dist

import "math"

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
	floor := math.Exp(-layers[i].scale * 0x1p53)
	if floor+s.Float64()*(math.Exp(-layers[i].inner)-floor) < math.Exp(-x) {
		return x
	}
	return s.ExpFloat64()
}

func (s *Stream) fillExp(dst []float64, mean float64) {
	unread := s.unread
	for i := range dst {
		if unread == 0 {
			s.refill()
			unread = s.unread
		}
		unread--
		word := s.block[unread&(len(s.block)-1)]
		l := &layers[uint8(word)]
		x := float64(int64(word>>11)) * l.scale
		if x >= l.inner {
			s.unread = unread
			x = s.expAtEdge(uint8(word), x)
			unread = s.unread
		}
		dst[i] = x * mean
	}
	s.unread = unread
}
