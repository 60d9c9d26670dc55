package fluid

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lbsim/lbsim/fluid/internal/lyapunov"
	"github.com/lbsim/lbsim/fluid/internal/ode"
)

// ErrNoFixedPoint is wrapped by the errors about a model that comes to no stable rest.
var ErrNoFixedPoint = errors.New("no stable fixed point")

const (
	mostNewton    = 2100 // coordinates for which Newton's method is affordable
	mostDoublings = 16   // of the time allowed for coming to rest
)

// FixedPoints returns the distinct stable fixed points that the model reaches from
// its start and from any other starts, in that order. Where it comes to rest on an
// unstable one, it is nudged off both ways. The model must not depend on time.
//
// Each point has converged to rounding. Stability is read from the Jacobian's
// eigenvalues, up to 500 coordinates.
func (m Model) FixedPoints(ctx context.Context, starts ...[]float64) ([]State, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	points, err := m.restingPoints(ctx, append([][]float64{m.Start}, starts...))
	if err != nil {
		return nil, err
	}
	states := make([]State, len(points))
	for i, s := range points {
		states[i], err = m.expand(s)
		if err != nil {
			return nil, err
		}
	}
	return states, nil
}

func (m Model) restingPoints(ctx context.Context, starts [][]float64) ([][]float64, error) {
	if n := len(m.Start); n > mostNewton {
		return nil, fmt.Errorf("%w: a fixed point of %d coordinates is over the limit of %d", ErrTooLarge, n, mostNewton)
	}
	m.Noise = nil
	e := newExpansion(m)
	var points [][]float64
	for i, given := 0, len(starts); i < len(starts); i++ {
		if len(starts[i]) != e.n {
			return nil, fmt.Errorf("a start has %d coordinates, and the model %d", len(starts[i]), e.n)
		}
		s, stable, err := e.settle(ctx, starts[i])
		switch {
		case err != nil:
			return nil, err
		case stable && !slices.ContainsFunc(points, func(p []float64) bool { return distance(p, s) < 1e-6 }):
			points = append(points, s)
		case !stable && i < given:
			starts = append(starts, nudged(s, 1e-3), nudged(s, -1e-3))
		}
	}
	if len(points) == 0 {
		return nil, fmt.Errorf("%w: the ODE comes to rest only where its Jacobian has an eigenvalue whose real part is not negative", ErrNoFixedPoint)
	}
	return points, nil
}

func distance(a, b []float64) float64 { return floats.Distance(a, b, math.Inf(1)) }

// nudged moves each coordinate by an amount of its own, which breaks any symmetry.
func nudged(s []float64, by float64) []float64 {
	out := make([]float64, len(s))
	for i, x := range s {
		_, wobble := math.Modf(float64(i+1) * math.Phi)
		out[i] = x + by*(2*wobble-1)*min(math.Abs(x), math.Abs(1-x))
	}
	return out
}

// settle follows the ODE for longer and longer, until Newton's method finds the
// point that it is heading for. Newton alone could land on one that it never reaches.
func (e *expansion) settle(ctx context.Context, start []float64) (s []float64, stable bool, err error) {
	if err := e.checkFinite(0, start); err != nil {
		return nil, false, err
	}
	p := e.problem()
	p.Rel, p.NextBreak = 1e-7, nil
	stepper := ode.New(p, 0, start)
	e.linearize(0, start)
	pace := max(mat.Norm(mat.NewDense(e.n, e.n, e.jacobian), math.Inf(1)), 1e-100)
	if !finite(pace) {
		return nil, false, notFinite(0, "just beyond the state, where it is differentiated")
	}
	var earlier []float64
	until := 20 / pace
	for range mostDoublings {
		for stepper.Now < until {
			if err := e.step(ctx, stepper, until); err != nil {
				return nil, false, err
			}
		}
		until *= 2
		e.drift(0, stepper.Y, e.value)
		if floats.Norm(e.value, math.Inf(1)) > 1e-3*pace {
			continue
		}
		s = e.newton(ctx, stepper.Y)
		if s == nil {
			continue
		}
		if err := e.checkKink(s); err != nil {
			return nil, false, err
		}
		away := distance(s, stepper.Y)
		again := earlier != nil && distance(s, earlier) < 1e-9
		earlier = s
		if away < 0.01 || again && away < 0.2 {
			stable = e.stable(s, pace)
			if stable || away < 1e-7 {
				return s, stable, nil
			}
		}
	}
	if err := cmp.Or(e.checkJump(0, stepper.Y, true), e.checkKink(stepper.Y)); err != nil {
		return nil, false, err
	}
	return nil, false, fmt.Errorf("%w: the ODE had not come to rest by time %.4g, so it circles or creeps", ErrNoFixedPoint, stepper.Now)
}

// newton returns a zero of the drift near from, or nil if it does not converge.
func (e *expansion) newton(ctx context.Context, from []float64) []float64 {
	s := slices.Clone(from)
	var move mat.VecDense
	for last := 1.0; ctx.Err() == nil; {
		e.linearize(0, s)
		e.drift(0, s, e.value)
		if floats.Norm(e.value, 1) == 0 {
			return s
		}
		if move.SolveVec(mat.NewDense(e.n, e.n, e.jacobian), mat.NewVecDense(e.n, e.value)) != nil {
			return nil
		}
		floats.Sub(s, move.RawVector().Data)
		size := mat.Norm(&move, math.Inf(1))
		if stalled := !(size < 0.9*last); size < 1e-13 || stalled && size < 1e-10 {
			return s
		} else if stalled {
			return nil
		}
		last = size
	}
	return nil
}

func (e *expansion) stable(s []float64, pace float64) bool {
	if e.n > mostBand {
		return true
	}
	e.linearize(0, s)
	var eigen mat.Eigen
	return eigen.Factorize(mat.NewDense(e.n, e.n, e.jacobian), mat.EigenNone) &&
		!slices.ContainsFunc(eigen.Values(nil), func(v complex128) bool { return real(v) > -1e-10*pace })
}

// expand adds the stationary covariance and shift to a fixed point.
func (m Model) expand(s []float64) (State, error) {
	if !m.banded() {
		return State{Limit: s}, nil
	}
	e := newExpansion(m)
	e.linearize(0, s)
	e.fillNoise(0, s)
	if !finite(floats.Sum(e.noise)) {
		return State{}, errors.New("the fluid model's noise is not a number (NaN), or is infinite, at the fixed point")
	}
	jacobian := mat.NewDense(e.n, e.n, e.jacobian)
	w, err := lyapunov.Solve(jacobian, mat.NewDense(e.n, e.n, e.noise))
	if err != nil {
		return State{}, fmt.Errorf("%w: %w", ErrNoFixedPoint, err)
	}
	force := make([]float64, e.n)
	e.force(0, s, w.RawMatrix().Data, force)
	if !finite(floats.Sum(force)) {
		return State{}, errors.New("a rate of the fluid model is not a number (NaN), or is infinite, close to the fixed point")
	}
	floats.Scale(-1, force)
	var shift mat.VecDense
	if err := shift.SolveVec(jacobian, mat.NewVecDense(e.n, force)); err != nil {
		return State{}, fmt.Errorf("%w: %w", ErrNoFixedPoint, err)
	}
	return State{Limit: s, Shift: shift.RawVector().Data, Covariance: rows(w.RawMatrix().Data, e.n)}, nil
}
