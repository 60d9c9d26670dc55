// Package ode integrates ordinary differential equations with the adaptive
// Runge-Kutta pair of Dormand and Prince ("A Family of Embedded Runge-Kutta
// Formulae"), and interpolates inside each step to fourth order.
package ode

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// ErrNotFinite is wrapped by the error about a step that cannot avoid a NaN or an infinity.
var ErrNotFinite = errors.New("the solution is not finite")

// Problem is the equation y' = F(t, y), and how closely to follow it.
type Problem struct {
	F func(t float64, y, slope []float64)
	// NextBreak, if set, returns the next time after t at which F may jump. No step crosses it.
	NextBreak func(t float64) float64
	// A step's error in coordinate i is held below Abs[i] + Rel·|y[i]|.
	Abs []float64
	Rel float64
}

// Stepper follows one solution.
type Stepper struct {
	Problem
	From, Now float64   // the ends of the last step
	Y         []float64 // the solution at Now
	Steps     int       // tried, including those rejected

	before, trial []float64
	slopes        [7][]float64
	width         float64 // of the next step
	smooth        bool    // the last step did not end on a break
}

// The tableau: stage i+1 is taken at the share nodes[i] of the step.
var (
	nodes  = [6]float64{1. / 5, 3. / 10, 4. / 5, 8. / 9, 1, 1}
	stages = [6][]float64{
		{1. / 5},
		{3. / 40, 9. / 40},
		{44. / 45, -56. / 15, 32. / 9},
		{19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
		{9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
		{35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84},
	}
	errorWeights = [7]float64{71. / 57600, 0, -71. / 16695, 71. / 1920, -17253. / 339200, 22. / 525, -1. / 40}
	denseWeights = [7]float64{
		-12715105075. / 11282082432, 0, 87487479700. / 32700410799, -10690763975. / 1880347072,
		701980252875. / 199316789632, -1453857185. / 822651844, 69997945. / 29380423,
	}
)

// New returns a stepper at y at time t.
func New(p Problem, t float64, y []float64) *Stepper {
	s := &Stepper{Problem: p, From: t, Now: t, Y: slices.Clone(y), before: slices.Clone(y), trial: make([]float64, len(y))}
	for i := range s.slopes {
		s.slopes[i] = make([]float64, len(y))
	}
	return s
}

// Step takes one step that does not go beyond end, which must be after Now.
func (s *Stepper) Step(end float64) error {
	stop := end
	if s.NextBreak != nil {
		if stop = min(end, s.NextBreak(s.Now)); !(stop > s.Now) {
			return fmt.Errorf("the next break after time %v is not later", s.Now)
		}
	}
	if s.smooth {
		s.slopes[0], s.slopes[6] = s.slopes[6], s.slopes[0]
	} else {
		s.F(s.Now, s.Y, s.slopes[0])
	}
	if s.width == 0 {
		s.width = 1e-6 * (stop - s.Now)
	}
	for {
		s.Steps++
		next := min(s.Now+s.width, stop)
		h := next - s.Now
		miss := s.try(h, math.Nextafter(stop, s.Now))
		// A jump in F that was not announced is crossed in a step too short to matter.
		if tiny := h <= 1e-14*s.Now || h < 1e-100; miss <= 1 || tiny && miss < math.Inf(1) {
			if grown := h * min(5, 0.9*math.Pow(min(miss, 0.5), -0.2)); next < stop || grown > s.width {
				s.width = grown
			}
			s.From, s.Now, s.smooth = s.Now, next, next < stop
			s.before, s.Y, s.trial = s.Y, s.trial, s.before
			return nil
		} else if tiny {
			return fmt.Errorf("%w at time %.6g", ErrNotFinite, s.Now)
		}
		s.width = h * max(0.1, 0.9*math.Pow(miss, -0.2))
	}
}

// try fills trial with a step of h, and returns its error over the tolerance. F is
// not asked about times after latest, which keeps it on this side of a break.
func (s *Stepper) try(h, latest float64) (miss float64) {
	for i, weights := range stages {
		copy(s.trial, s.Y)
		for j, w := range weights {
			for n, slope := range s.slopes[j] {
				s.trial[n] += h * w * slope
			}
		}
		s.F(min(s.Now+nodes[i]*h, latest), s.trial, s.slopes[i+1])
	}
	for n, y := range s.trial {
		miss = max(miss, math.Abs(h*s.combine(&errorWeights, n))/(s.Abs[n]+s.Rel*max(math.Abs(y), math.Abs(s.Y[n]))))
	}
	if math.IsNaN(miss) {
		return math.Inf(1)
	}
	return miss
}

func (s *Stepper) combine(weights *[7]float64, n int) (sum float64) {
	for j, w := range weights {
		sum += w * s.slopes[j][n]
	}
	return sum
}

// At fills dst with the first coordinates of the solution at a time from From to Now.
func (s *Stepper) At(t float64, dst []float64) {
	if t >= s.Now {
		copy(dst, s.Y)
		return
	}
	h := s.Now - s.From
	u := (t - s.From) / h
	for n := range dst {
		rise := s.Y[n] - s.before[n]
		bend := h*s.slopes[0][n] - rise
		dst[n] = s.before[n] + u*(rise+(1-u)*(bend+u*(rise-h*s.slopes[6][n]-bend+(1-u)*h*s.combine(&denseWeights, n))))
	}
}

// Quadrature calls visit at three times in the last step, with weights that
// integrate a smooth function of the solution over it. It fills y as At does.
func (s *Stepper) Quadrature(y []float64, visit func(t, weight float64)) {
	h, off := s.Now-s.From, math.Sqrt(0.15)
	for _, node := range [3][2]float64{{0.5 - off, 5. / 18}, {0.5, 8. / 18}, {0.5 + off, 5. / 18}} {
		t := s.From + node[0]*h
		s.At(t, y)
		visit(t, node[1]*h)
	}
}
