// Package stats has the estimators and tests that the simulator and the validator share.
package stats

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lbsim/lbsim/internal/root"
)

// Sections is the most pools into which replications' response times are merged.
// Their spread gives a percentile's error, in memory that does not grow.
const Sections = 32

// Ratio estimates E[x]/E[y] from independent pairs, in constant memory. A plain
// mean is the case y = 1. The zero value has no pairs.
type Ratio struct {
	N            int
	Seen         int // pairs whose x was not 0
	meanX, meanY float64
	xx, xy, yy   float64 // sums of products of deviations
}

// Add takes in one pair, by Welford's update.
func (r *Ratio) Add(x, y float64) {
	r.N++
	if x != 0 {
		r.Seen++
	}
	dx, dy := x-r.meanX, y-r.meanY
	r.meanX += dx / float64(r.N)
	r.meanY += dy / float64(r.N)
	r.xx += dx * (x - r.meanX)
	r.xy += dx * (y - r.meanY)
	r.yy += dy * (y - r.meanY)
}

// Defined reports whether there is anything to divide by.
func (r *Ratio) Defined() bool { return r.meanY > 0 }

// Exposure returns the sum of y.
func (r *Ratio) Exposure() float64 { return r.meanY * float64(r.N) }

// Value returns the sum of x over the sum of y.
func (r *Ratio) Value() float64 { return r.meanX / r.meanY }

// SD returns the standard deviation of one pair's ratio, by the delta method. It needs two pairs.
func (r *Ratio) SD() float64 {
	v := r.Value()
	return math.Sqrt(max(0, r.xx-2*v*r.xy+v*v*r.yy)/float64(r.N-1)) / r.meanY
}

// StdErr returns the standard error of Value. It needs two pairs.
func (r *Ratio) StdErr() float64 { return r.SD() / math.Sqrt(float64(r.N)) }

// T returns the number of standard errors that the mean of n normal values
// exceeds, in either direction, with chance alpha.
func T(alpha float64, n int) float64 {
	freedom := float64(n - 1)
	if freedom < 10_000 {
		law := distuv.StudentsT{Sigma: 1, Nu: freedom}
		if alpha < 1e-4 { // gonum's quantile loses digits in the far tail, and its survival does not
			return root.Quantile(law.Survival, alpha/2, 1)
		}
		return -law.Quantile(alpha / 2)
	}
	// gonum's quantile breaks from about 23,000 degrees of freedom. Here Fisher's
	// series is good to ten digits (Abramowitz and Stegun, 26.7.5).
	z := Z(alpha)
	zz := z * z
	first := (zz + 1) / 4
	second := ((5*zz+16)*zz + 3) / 96
	third := (((3*zz+19)*zz+17)*zz - 15) / 384
	return z * (1 + (first+(second+third/freedom)/freedom)/freedom)
}

// Z is T for a standard error that is known.
func Z(alpha float64) float64 { return -distuv.UnitNormal.Quantile(alpha / 2) }
