// Package lyapunov solves the equation of a stationary covariance.
package lyapunov

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"
)

// ErrUnstable means that J has an eigenvalue whose real part is not negative.
var ErrUnstable = errors.New("the matrix is not stable")

// Solve returns the W for which J·W + W·Jᵀ + Q = 0.
//
// With A = (p−J)⁻¹(p+J) the equation becomes W = A·W·Aᵀ + C, whose series is summed
// by squaring A (Smith, "Matrix Equation XA + BX = C"). The Jacobians of long
// queues are far from normal, and this needs none of their eigenvectors.
func Solve(j, q *mat.Dense) (*mat.Dense, error) {
	n, _ := j.Dims()
	p := mat.Norm(j, math.Inf(1)) / 4
	var resolvent, a, w, half, term mat.Dense
	a.Scale(-1, j)
	for i := range n {
		a.Set(i, i, a.At(i, i)+p)
	}
	if resolvent.Inverse(&a) != nil {
		return nil, ErrUnstable
	}
	a.Scale(2*p, &resolvent)
	half.Mul(&a, q)
	w.Mul(&half, resolvent.T())
	for i := range n {
		a.Set(i, i, a.At(i, i)-1)
	}
	for range 50 {
		if size := mat.Norm(&a, math.Inf(1)); size < 1e-9 {
			return &w, nil
		} else if !(size < 1e100) {
			break
		}
		flush(&a)
		half.Mul(&a, &w)
		term.Mul(&half, a.T())
		w.Add(&w, &term)
		term.Mul(&a, &a)
		a.Copy(&term)
	}
	return nil, ErrUnstable
}

// flush zeroes entries whose products would be subnormal, and so very slow.
func flush(a *mat.Dense) {
	data := a.RawMatrix().Data
	for i, x := range data {
		if math.Abs(x) < 1e-80 {
			data[i] = 0
		}
	}
}
