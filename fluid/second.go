package fluid

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lbsim/lbsim/fluid/internal/cube"
	"github.com/lbsim/lbsim/fluid/internal/lyapunov"
)

// mostSecond is the most coordinates of a 1/N² term, which costs their fourth power.
const mostSecond = 40

// wideStep is the step of the differences, which nest up to the fourth derivative.
const wideStep = 2e-3

// SecondOrder returns the 1/N² term of the mean at one of the model's [Model.FixedPoints]
// (Gast, Bortolussi and Tribastone, "Size Expansions of Mean Field Approximation").
// It needs Noise and Skew, no Correction, at most 40 coordinates, and rates that are
// smooth within 0.01 of the point.
func (m Model) SecondOrder(at State) ([]float64, error) {
	n := len(m.Start)
	switch {
	case m.check() != nil:
		return nil, m.check()
	case m.Correction != nil:
		return nil, errors.New("the rates depend on N, as those of distinct draws and of spilling do")
	case m.Noise == nil || m.Skew == nil:
		return nil, errors.New("the model does not give the second and third moments of its jumps (Noise and Skew)")
	case n > mostSecond:
		return nil, fmt.Errorf("%w: the model has %d coordinates, and the limit is %d", ErrTooLarge, n, mostSecond)
	case len(at.Limit) != n || len(at.Shift) != n || len(at.Covariance) != n:
		return nil, errors.New("the state is not one of the model's fixed points")
	}
	term, err := newSecond(m, at, wideStep).term()
	if err != nil || m.builtIn {
		return term, err
	}
	// Differences across a kink grow as the step shrinks.
	other, err := newSecond(m, at, 0.7*wideStep).term()
	if err != nil {
		return nil, err
	}
	if distance(term, other) > 0.01*max(1, floats.Norm(term, math.Inf(1))) {
		return nil, errors.New("the rates are not smooth enough near the fixed point")
	}
	return term, nil
}

// field is a function of the state. It returns a new slice.
type field func(s []float64) []float64

// second has what the equations of the 1/N² term share. With Y the distance from the
// fixed point, E Y = V/N + A/N², E Y⊗² = W/N + B/N² and E Y⊗³ = C/N². The fourth moment
// is that of a normal law, so it enters through W alone.
type second struct {
	Model
	n       int
	step    float64
	s, v, w []float64
}

func newSecond(m Model, at State, step float64) *second {
	return &second{Model: m, n: len(at.Limit), step: step, s: at.Limit, v: at.Shift, w: slices.Concat(at.Covariance...)}
}

func (e *second) driftAt(s []float64) []float64 {
	out := make([]float64, e.n)
	e.Drift(0, s, out)
	return out
}

func (e *second) noiseAt(s []float64) []float64 {
	out := make([]float64, e.n*e.n)
	e.Noise(0, s, rows(out, e.n))
	return out
}

// slope returns the derivative of f along a coordinate.
func slope(f field, along int, step float64) field {
	return func(s []float64) []float64 {
		point := slices.Clone(s)
		point[along] = s[along] + step
		out := f(point)
		point[along] = s[along] - step
		floats.Sub(out, f(point))
		floats.Scale(1/(2*step), out)
		return out
	}
}

// bent returns the second derivatives of f, summed with the weights of an n × n matrix.
func (e *second) bent(f field, weights []float64) field {
	return func(s []float64) []float64 {
		out, point := make([]float64, len(f(s))), make([]float64, e.n)
		for i, row := range rows(weights, e.n) {
			size := floats.Norm(row, math.Inf(1))
			if size < negligible {
				continue
			}
			for _, sign := range [4][2]float64{{1, 1}, {1, -1}, {-1, -1}, {-1, 1}} {
				floats.AddScaledTo(point, s, sign[0]*e.step/size, row)
				point[i] += sign[1] * e.step
				floats.AddScaled(out, sign[0]*sign[1]*size/(4*e.step*e.step), f(point))
			}
		}
		return out
	}
}

// gradient returns the derivatives of f at the fixed point, a row for each coordinate.
func (e *second) gradient(f field, step float64) *mat.Dense {
	var flat []float64
	for a := range e.n {
		flat = append(flat, slope(f, a, step)(e.s)...)
	}
	return mat.NewDense(e.n, len(flat)/e.n, flat)
}

// hessians returns the second derivatives of the drift, with a row of n × n for each of its coordinates.
func (e *second) hessians() *mat.Dense {
	h := mat.NewDense(e.n, e.n*e.n, nil)
	for a := range e.n {
		for b := range a + 1 {
			column := slope(slope(e.driftAt, a, secondStep), b, secondStep)(e.s)
			h.SetCol(a*e.n+b, column)
			h.SetCol(b*e.n+a, column)
		}
	}
	return h
}

// term solves for C, B and A in turn.
func (e *second) term() ([]float64, error) {
	n := e.n
	jacobian := mat.DenseCopyOf(e.gradient(e.driftAt, firstStep).T())
	hessians, noiseSlopes := e.hessians(), e.gradient(e.noiseAt, firstStep)
	c, err := cube.Solve(n, jacobian.RawMatrix().Data, e.thirdSource(hessians, noiseSlopes))
	if err != nil {
		return nil, err
	}
	b, err := lyapunov.Solve(jacobian, e.secondSource(hessians, noiseSlopes, c))
	if err != nil {
		return nil, err
	}
	force := make([]float64, n) // −(½ F₂:B + ⅙ F₃⋮C + F₄::D/24)
	for i := range n {
		force[i] = -floats.Dot(hessians.RawRowView(i), b.RawMatrix().Data) / 2
	}
	for a, layer := range rows(c, n*n) {
		floats.AddScaled(force, -1./6, slope(e.bent(e.driftAt, layer), a, e.step)(e.s))
	}
	floats.AddScaled(force, -1./8, e.bent(e.bent(e.driftAt, e.w), e.w)(e.s))
	if !finite(floats.Sum(force)) {
		return nil, errors.New("a rate is not a number (NaN), or is infinite, near the fixed point")
	}
	var term mat.VecDense
	if err := term.SolveVec(jacobian, mat.NewVecDense(n, force)); err != nil {
		return nil, err
	}
	return term.RawVector().Data, nil
}

// thirdSource returns 3 Sym(½ F₂:D + Q⊗V + Q₁·W) + R, which drives C.
func (e *second) thirdSource(hessians, noiseSlopes *mat.Dense) []float64 {
	n := e.n
	w, noise := mat.NewDense(n, n, e.w), e.noiseAt(e.s)
	var parts, pinched mat.Dense // each row of parts is a symmetric n × n
	parts.Mul(w, noiseSlopes)
	for i := range n {
		part, hessian := parts.RawRowView(i), hessians.RawRowView(i)
		pinched.Product(w, mat.NewDense(n, n, hessian), w)
		floats.Add(part, pinched.RawMatrix().Data)
		floats.AddScaled(part, floats.Dot(hessian, e.w)/2, e.w)
		floats.AddScaled(part, e.v[i], noise)
	}
	source := make([]float64, n*n*n)
	e.Skew(0, e.s, slices.Collect(slices.Chunk(rows(source, n), n)))
	for at := range source {
		i, j, k := at/(n*n), at/n%n, at%n
		source[at] += parts.At(i, j*n+k) + parts.At(j, i*n+k) + parts.At(k, i*n+j)
	}
	return source
}

// secondSource returns Sym(F₂:C + ⅓ F₃⋮D) + Q₁·V + ½ Q₂:W, which drives B.
func (e *second) secondSource(hessians, noiseSlopes *mat.Dense, c []float64) *mat.Dense {
	n := e.n
	var skewed, spread, source mat.Dense
	skewed.Mul(hessians, mat.NewDense(n*n, n, c))
	spread.Mul(mat.NewDense(n, n, e.w), e.gradient(e.bent(e.driftAt, e.w), e.step))
	skewed.Add(&skewed, &spread)
	source.Add(&skewed, skewed.T())
	flat := source.RawMatrix().Data
	floats.Add(flat, e.bent(e.noiseAt, e.w)(e.s))
	floats.Scale(0.5, flat)
	for a, shift := range e.v {
		floats.AddScaled(flat, shift, noiseSlopes.RawRowView(a))
	}
	return &source
}
