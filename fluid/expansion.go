package fluid

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// The steps of the central differences balance truncation against rounding, for
// coordinates of order 1.
const (
	firstStep  = 1e-5
	secondStep = 2e-4
)

// expansion gives the terms of a model's expansion in 1/N round a state.
type expansion struct {
	Model
	n               int
	jacobian, noise []float64 // n × n, by rows
	noiseRows       [][]float64
	point, value    []float64
}

func newExpansion(m Model) *expansion {
	n := len(m.Start)
	e := &expansion{Model: m, n: n, jacobian: make([]float64, n*n), point: make([]float64, n), value: make([]float64, n)}
	if m.banded() {
		e.noise = make([]float64, n*n)
		e.noiseRows = rows(e.noise, n)
	}
	return e
}

func (e *expansion) linearize(t float64, s []float64) {
	if e.chain != nil {
		e.chain.linearize(t, s, e.jacobian)
		return
	}
	copy(e.point, s)
	for j, x := range s {
		e.point[j] = x + firstStep
		e.drift(t, e.point, e.value)
		for i, f := range e.value {
			e.jacobian[i*e.n+j] = f
		}
		e.point[j] = x - firstStep
		e.drift(t, e.point, e.value)
		for i, f := range e.value {
			e.jacobian[i*e.n+j] = (e.jacobian[i*e.n+j] - f) / (2 * firstStep)
		}
		e.point[j] = x
	}
}

func (e *expansion) fillNoise(t float64, s []float64) {
	clear(e.noise)
	e.Noise(t, s, e.noiseRows)
}

// apply sets out to the Jacobian times a matrix of n rows, skipping its zeros.
func (e *expansion) apply(matrix, out []float64) {
	width := len(matrix) / e.n
	clear(out)
	for at, entry := range e.jacobian {
		if entry != 0 {
			i, j := at/e.n, at%e.n
			floats.AddScaled(out[i*width:(i+1)*width], entry, matrix[j*width:(j+1)*width])
		}
	}
}

// spread sets out to the slope of the covariance w: J·W + W·Jᵀ + Q.
func (e *expansion) spread(t float64, s, w, out []float64) {
	e.fillNoise(t, s)
	e.apply(w, out)
	for i := range e.n {
		for j := range i + 1 {
			sum := out[i*e.n+j] + out[j*e.n+i] + e.noise[i*e.n+j]
			out[i*e.n+j], out[j*e.n+i] = sum, sum
		}
	}
}

// force adds what drives the 1/N term, ½ H:W + F₁, to out. H:W is the sum over i
// of the second derivative along coordinate i and along row i of W, which takes
// 4n drifts where the whole Hessian would take 2n².
func (e *expansion) force(t float64, s, w, out []float64) {
	if e.Correction != nil {
		e.Correction(t, s, out)
	}
	if e.chain != nil {
		e.chain.bend(t, s, w, out)
		return
	}
	for i := range e.n {
		row := w[i*e.n : (i+1)*e.n]
		size := floats.Norm(row, math.Inf(1))
		if size < 1e-100 {
			continue
		}
		for _, sign := range [4][2]float64{{1, 1}, {1, -1}, {-1, -1}, {-1, 1}} {
			floats.AddScaledTo(e.point, s, sign[0]*secondStep/size, row)
			e.point[i] += sign[1] * secondStep
			e.drift(t, e.point, e.value)
			floats.AddScaled(out, sign[0]*sign[1]*size/(8*secondStep*secondStep), e.value)
		}
	}
}
