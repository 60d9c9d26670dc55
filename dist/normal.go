package dist

import "math"

// The ziggurat of exp(-x²/2) has 256 layers too. The bottom one is a box and the tail.
const normalTail = 3.6541528853610088

func bell(x float64) float64 { return math.Exp(-x * x / 2) }

var normalLayers = func() (table [256]layer) {
	area := normalTail*bell(normalTail) + math.Sqrt(math.Pi/2)*math.Erfc(normalTail/math.Sqrt2)
	width, above := area/bell(normalTail), normalTail
	for i := range table {
		table[i] = layer{scale: width * 0x1p-53, inner: above}
		width, above = above, math.Sqrt(-2*math.Log(area/above+bell(above)))
	}
	table[255].inner = 0
	return table
}()

var normalHeights = tops(&normalLayers, bell)

// normal returns a normal number of mean 0 and variance 1. A word's low byte is
// the layer, and its top 54 bits are the sign and the place in the layer.
func (s *Stream) normal() float64 {
	word := s.Uint64()
	l := &normalLayers[uint8(word)]
	x := float64(int64(word)>>10) * l.scale
	if math.Abs(x) < l.inner {
		return x
	}
	return s.normalAtEdge(uint8(word), x)
}

// normalAtEdge finishes a draw that fell where its layer sticks out of the curve.
func (s *Stream) normalAtEdge(i uint8, x float64) float64 {
	if i == 0 {
		return math.Copysign(s.normalInTail(), x)
	}
	if normalHeights[i-1]+s.Float64()*(normalHeights[i]-normalHeights[i-1]) < bell(x) {
		return x
	}
	return s.normal()
}

// normalInTail draws from beyond normalTail (Marsaglia, "Generating a Variable
// from the Tail of the Normal Distribution").
func (s *Stream) normalInTail() float64 {
	for {
		beyond := s.ExpFloat64() / normalTail
		if 2*s.ExpFloat64() > beyond*beyond {
			return normalTail + beyond
		}
	}
}

// fillNormal fills dst with the numbers that calls of normal would give.
func (s *Stream) fillNormal(dst []float64) {
	for len(dst) > 0 {
		n := normalsInside(dst, s.block[:s.unread])
		dst, s.unread = dst[n:], s.unread-n
		if len(dst) > 0 {
			dst[0], dst = s.normal(), dst[1:]
		}
	}
}

// normalsInside is expsInside for normal numbers.
//
//go:noinline
func normalsInside(dst []float64, words []uint64) int {
	dst = dst[:min(len(dst), len(words))]
	for i := range dst {
		word := words[len(words)-1-i]
		l := &normalLayers[uint8(word)]
		x := float64(int64(word)>>10) * l.scale
		if math.Abs(x) >= l.inner {
			return i
		}
		dst[i] = x
	}
	return len(dst)
}
