package dist

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lbsim/lbsim/internal/fast"
)

// Fill fills dst with draws from d, the same ones that calls of Sample would give.
func Fill(dst []float64, d Distribution, s *Stream) {
	// The cases are types and not a method, which a type that embeds one of these
	// would inherit even if it had a Sample of its own.
	switch law := d.(type) {
	case Exponential:
		s.fillExp(dst, orOne(law.Mean))
	case Deterministic:
		for i := range dst {
			dst[i] = law.Sample(s)
		}
	case LogNormal:
		law.fill(dst, s)
	case Pareto:
		law.fill(dst, s)
	case Lomax:
		law.fill(dst, s)
	case BoundedPareto:
		law.fill(dst, s)
	case Weibull:
		law.fill(dst, s)
	case Gamma:
		law.fill(dst, s)
	case Erlang:
		law.gamma().fill(dst, s)
	case HyperExponential:
		law.fill(dst, s)
	default:
		for i := range dst {
			dst[i] = d.Sample(s)
		}
	}
}

func (l LogNormal) fill(dst []float64, s *Stream) {
	s.fillNormal(dst)
	for i, z := range dst {
		dst[i] = l.logAt(z)
	}
	fast.ExpAll(dst, orOne(l.Mean))
}

func (p Pareto) fill(dst []float64, s *Stream) {
	s.fillExp(dst, 1/p.Shape)
	fast.ExpAll(dst, p.law().Xm)
}

func (l Lomax) fill(dst []float64, s *Stream) {
	s.fillExp(dst, 1/l.Shape)
	scale := l.scale()
	for i, x := range dst {
		dst[i] = scale * math.Expm1(x)
	}
}

func (b BoundedPareto) fill(dst []float64, s *Stream) {
	mass := b.Shape * b.integral(-b.Shape, b.Min) // what the unbounded law has below Max
	for i := range dst {
		dst[i] = -math.Log1p(-s.Float64()*mass) / b.Shape
	}
	for i, x := range dst {
		dst[i] = min(b.Max, b.Min*fast.Exp(x))
	}
}

func (w Weibull) fill(dst []float64, s *Stream) {
	s.fillExp(dst, 1)
	// Short loops let the processor work on several draws at once.
	for i, x := range dst {
		dst[i] = math.Log(x) / w.Shape
	}
	scale := w.law().Lambda
	for i, x := range dst {
		dst[i] = scale * fast.Exp(x)
	}
}

// fill follows Marsaglia and Tsang, "A Simple Method for Generating Gamma Variables".
// A shape below 1 is drawn as one of Shape+1, times a uniform to the power 1/Shape.
func (g Gamma) fill(dst []float64, s *Stream) {
	d := g.Shape - 1.0/3
	if g.Shape < 1 {
		d++
	}
	c, scale := 1/math.Sqrt(9*d), d*orOne(g.Mean)/g.Shape
	for i := range dst {
		dst[i] = scale * s.acceptedCube(c, d)
		if g.Shape < 1 {
			dst[i] *= math.Exp(-s.ExpFloat64() / g.Shape)
		}
	}
}

// acceptedCube returns a gamma number of shape d+1/3, over d.
func (s *Stream) acceptedCube(c, d float64) float64 {
	for {
		z := s.normal()
		root := 1 + c*z
		if root <= 0 {
			continue
		}
		cube, square, u := root*root*root, z*z, s.Float64()
		if u < 1-0.0331*square*square || math.Log(u) < square/2+d*(1-cube+math.Log(cube)) {
			return cube
		}
	}
}

func (h HyperExponential) fill(dst []float64, s *Stream) {
	total := floats.Sum(h.Weights)
	for j := range dst {
		i, u := 0, s.Float64()*total
		for ; i < len(h.Means)-1 && u >= h.Weights[i]; i++ {
			u -= h.Weights[i]
		}
		dst[j] = h.Means[i] * s.ExpFloat64()
	}
}
