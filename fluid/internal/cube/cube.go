// Package cube solves the equation of a stationary third moment.
package cube

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
)

// Solve returns the n × n × n array C for which J applied to each of its three indices
// in turn sums to −source. J must be stable. Arrays are flat, the last index fastest.
//
// In the basis of J's Schur form the equation is triangular, so it takes n⁴ steps.
func Solve(n int, j, source []float64) ([]float64, error) {
	t, u, err := schur(n, j)
	if err != nil {
		return nil, err
	}
	inverse := make([]complex128, n*n)
	for at, x := range u {
		inverse[at%n*n+at/n] = cmplx.Conj(x)
	}
	c := transform(n, inverse, toComplex(source))
	for at := len(c) - 1; at >= 0; at-- {
		sum, diagonal := c[at], complex128(0)
		for _, stride := range [3]int{n * n, n, 1} {
			i := at / stride % n
			diagonal += t[i*n+i]
			for k := i + 1; k < n; k++ {
				sum += t[i*n+k] * c[at+(k-i)*stride]
			}
		}
		c[at] = -sum / diagonal
	}
	return cmplxs.Real(make([]float64, len(c)), transform(n, u, c)), nil
}

// transform applies a matrix to each index. A pass does the last, and moves it to the front.
func transform(n int, matrix, c []complex128) []complex128 {
	for range 3 {
		out := make([]complex128, len(c))
		for rest := range n * n {
			for i := range n {
				for k, x := range c[rest*n : (rest+1)*n] {
					out[i*n*n+rest] += matrix[i*n+k] * x
				}
			}
		}
		c = out
	}
	return c
}

// schur returns an upper triangular T and a unitary U with J = U·T·U*.
func schur(n int, j []float64) (t, u []complex128, err error) {
	var impl gonum.Implementation
	h, tau, work := slices.Clone(j), make([]float64, n-1), make([]float64, 64*n)
	impl.Dgehrd(n, 0, n-1, h, n, tau, work, len(work))
	z := slices.Clone(h)
	impl.Dorghr(n, 0, n-1, z, n, tau, work, len(work))
	re, im := make([]float64, n), make([]float64, n)
	if impl.Dhseqr(lapack.EigenvaluesAndSchur, lapack.SchurOrig, n, 0, n-1, h, n, re, im, z, n, work, len(work)) > 0 {
		return nil, nil, errors.New("the Jacobian's Schur form was not found")
	}
	t, u = toComplex(h), toComplex(z)
	for i := range n - 1 {
		if im[i] <= 0 {
			continue
		}
		// A pair of complex eigenvalues is a 2 × 2 block. Rotate its eigenvector (a, b) onto the first axis.
		a, b := complex(re[i], im[i])-t[(i+1)*n+i+1], t[(i+1)*n+i]
		norm := complex(math.Hypot(cmplx.Abs(a), cmplx.Abs(b)), 0)
		a, b = a/norm, b/norm
		for k := range n {
			x, y := t[i*n+k], t[(i+1)*n+k]
			t[i*n+k], t[(i+1)*n+k] = cmplx.Conj(a)*x+cmplx.Conj(b)*y, a*y-b*x
		}
		for _, m := range [][]complex128{t, u} {
			for k := range n {
				x, y := m[k*n+i], m[k*n+i+1]
				m[k*n+i], m[k*n+i+1] = a*x+b*y, cmplx.Conj(a)*y-cmplx.Conj(b)*x
			}
		}
	}
	return t, u, nil
}

func toComplex(list []float64) []complex128 {
	return cmplxs.Complex(make([]complex128, len(list)), list, make([]float64, len(list)))
}
