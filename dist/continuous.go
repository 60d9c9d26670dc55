package dist

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lbsim/lbsim/internal/fast"
	"github.com/lbsim/lbsim/internal/fault"
)

// Deterministic always gives its mean.
type Deterministic struct {
	Mean float64 // zero means 1
}

// Sample implements [Distribution].
func (d Deterministic) Sample(*Stream) float64 { return orOne(d.Mean) }

// Survival implements [Distribution].
func (d Deterministic) Survival(x float64) float64 {
	if x < orOne(d.Mean) {
		return 1
	}
	return 0
}

// Moment implements [Distribution].
func (d Deterministic) Moment(k int) float64 { return math.Pow(orOne(d.Mean), float64(k)) }

// Uniform is even from Min to Max.
type Uniform struct{ Min, Max float64 }

// Check reports bad parameters.
func (u Uniform) Check() error {
	if !(u.Max > u.Min) {
		return fault.At("max", "must be above min (%v), not %v", u.Min, u.Max)
	}
	return cmp.Or(fault.NotNegative("min", u.Min), fault.Positive("max", u.Max))
}

// Sample implements [Distribution].
func (u Uniform) Sample(s *Stream) float64 {
	return distuv.Uniform{Min: u.Min, Max: u.Max}.Quantile(s.Float64())
}

// Survival implements [Distribution].
func (u Uniform) Survival(x float64) float64 {
	return distuv.Uniform{Min: u.Min, Max: u.Max}.Survival(x)
}

// Moment implements [Distribution].
func (u Uniform) Moment(k int) (sum float64) {
	for j := range k + 1 {
		sum += math.Pow(u.Min, float64(j)) * math.Pow(u.Max, float64(k-j))
	}
	return sum / float64(k+1)
}

// Gamma has the squared coefficient of variation 1/Shape.
type Gamma struct {
	Shape float64
	Mean  float64 // zero means 1
}

// Check reports bad parameters.
func (g Gamma) Check() error { return within("shape", g.Shape, 1e-3, 1e6) }

func (g Gamma) law() distuv.Gamma {
	return distuv.Gamma{Alpha: g.Shape, Beta: g.Shape / orOne(g.Mean)}
}

// Sample implements [Distribution].
func (g Gamma) Sample(s *Stream) float64 {
	var x [1]float64
	g.fill(x[:], s)
	return x[0]
}

// Survival implements [Distribution].
func (g Gamma) Survival(x float64) float64 { return g.law().Survival(x) }

// Moment implements [Distribution].
func (g Gamma) Moment(k int) float64 {
	product := 1.0
	for j := range k {
		product *= orOne(g.Mean) * (1 + float64(j)/g.Shape)
	}
	return product
}

// Weibull has the survival function exp(−(x/scale)^Shape).
type Weibull struct {
	Shape float64
	Mean  float64 // zero means 1
}

// Check reports bad parameters.
func (w Weibull) Check() error { return within("shape", w.Shape, 0.05, 1e6) }

func (w Weibull) law() distuv.Weibull {
	return distuv.Weibull{K: w.Shape, Lambda: orOne(w.Mean) / math.Gamma(1+1/w.Shape)}
}

// Sample implements [Distribution].
func (w Weibull) Sample(s *Stream) float64 {
	var x [1]float64
	w.fill(x[:], s)
	return x[0]
}

// Survival implements [Distribution].
func (w Weibull) Survival(x float64) float64 { return w.law().Survival(x) }

// Moment implements [Distribution].
func (w Weibull) Moment(k int) float64 {
	return math.Pow(w.law().Lambda, float64(k)) * math.Gamma(1+float64(k)/w.Shape)
}

// LogNormal has a normal logarithm, of standard deviation Sigma.
type LogNormal struct {
	Sigma float64
	Mean  float64 // zero means 1
}

// NewLogNormal returns the log-normal that has this median and 99th percentile.
func NewLogNormal(p50, p99 float64) (LogNormal, error) {
	if err := fault.Positive("p50", p50); err != nil {
		return LogNormal{}, err
	}
	sigma := math.Log(p99/p50) / distuv.UnitNormal.Quantile(0.99)
	l := LogNormal{Sigma: sigma, Mean: p50 * math.Exp(sigma*sigma/2)}
	if l.Check() != nil {
		return LogNormal{}, fault.At("p99", "must be from 1.00001 to 1e10 times p50 (%v), not %v", p50, p99)
	}
	return l, nil
}

// Check reports bad parameters.
func (l LogNormal) Check() error { return within("sigma", l.Sigma, 1e-6, 10) }

// Sample implements [Distribution].
func (l LogNormal) Sample(s *Stream) float64 { return l.at(s.normal()) }

// at returns the draw whose logarithm is z standard deviations above its mean.
func (l LogNormal) at(z float64) float64 { return orOne(l.Mean) * fast.Exp(l.logAt(z)) }

// logAt is the logarithm of that draw over the mean.
func (l LogNormal) logAt(z float64) float64 { return l.Sigma * (z - l.Sigma/2) }

// Survival implements [Distribution]. Gonum's takes 1 − erf, which loses the far tail.
func (l LogNormal) Survival(x float64) float64 {
	return math.Erfc((math.Log(max(x, 0)/orOne(l.Mean))/l.Sigma+l.Sigma/2)/math.Sqrt2) / 2
}

// Moment implements [Distribution].
func (l LogNormal) Moment(k int) float64 {
	return math.Pow(orOne(l.Mean), float64(k)) * math.Exp(float64(k*(k-1))*l.Sigma*l.Sigma/2)
}

// Pareto starts at a minimum, and has the survival function (minimum/x)^Shape.
// Its moments of order Shape and above are infinite.
type Pareto struct {
	Shape float64 // above 1
	Mean  float64 // zero means 1
}

// Check reports bad parameters.
func (p Pareto) Check() error { return checkTailIndex(p.Shape) }

func (p Pareto) law() distuv.Pareto {
	return distuv.Pareto{Xm: orOne(p.Mean) * (p.Shape - 1) / p.Shape, Alpha: p.Shape}
}

// Sample implements [Distribution].
func (p Pareto) Sample(s *Stream) float64 {
	var x [1]float64
	p.fill(x[:], s)
	return x[0]
}

// Survival implements [Distribution].
func (p Pareto) Survival(x float64) float64 { return p.law().Survival(x) }

// Moment implements [Distribution].
func (p Pareto) Moment(k int) float64 {
	return math.Pow(p.law().Xm, float64(k)) * p.Shape / max(0, p.Shape-float64(k))
}

// Lomax is a Pareto distribution that starts at 0: its survival function is
// (1 + x/scale)^−Shape. Its moments of order Shape and above are infinite.
type Lomax struct {
	Shape float64 // above 1
	Mean  float64 // zero means 1
}

// Check reports bad parameters.
func (l Lomax) Check() error { return checkTailIndex(l.Shape) }

func (l Lomax) scale() float64 { return orOne(l.Mean) * (l.Shape - 1) }

// Sample implements [Distribution].
func (l Lomax) Sample(s *Stream) float64 {
	var x [1]float64
	l.fill(x[:], s)
	return x[0]
}

// Survival implements [Distribution].
func (l Lomax) Survival(x float64) float64 {
	return math.Exp(-l.Shape * math.Log1p(max(x, 0)/l.scale()))
}

// Moment implements [Distribution].
func (l Lomax) Moment(k int) float64 {
	product := 1.0
	for j := 1; j <= k; j++ {
		product *= l.scale() * float64(j) / max(0, l.Shape-float64(j))
	}
	return product
}

func checkTailIndex(shape float64) error {
	if !(shape > 1 && shape <= 1e6) {
		return fault.At("shape", "must be above 1, or the mean is infinite, and at most 1e6; not %v", shape)
	}
	return nil
}

func within(key string, x, low, high float64) error {
	if !(x >= low && x <= high) {
		return fault.At(key, "must be from %g to %g, not %v", low, high, x)
	}
	return nil
}
