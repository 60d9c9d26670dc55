package fluid

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/fluid/internal/ode"
)

// ErrTooLarge is wrapped by the errors about a question that would take too long to solve.
var ErrTooLarge = errors.New("too large to solve")

// mostWork bounds the steps times the coordinates of one solution: about a minute.
const mostWork = 5e8

// Evolve returns the states at some times, which begin at 0 or later and increase.
func (m Model) Evolve(ctx context.Context, at []float64) ([]State, error) {
	if err := errors.Join(m.check(), checkTimes(at)); err != nil {
		return nil, err
	}
	states := make([]State, 0, len(at))
	err := m.follow(ctx, at[len(at)-1], at, func(y []float64) { states = append(states, m.unpack(slices.Clone(y))) }, nil)
	return states, err
}

func checkTimes(at []float64) error {
	if len(at) == 0 {
		return errors.New("no times were given")
	}
	for i, t := range at {
		if !(t >= 0) || math.IsInf(t, 0) || i > 0 && t <= at[i-1] {
			return fmt.Errorf("times must be finite, not negative and increasing, which %v is not", t)
		}
	}
	return nil
}

// unpack views a solution of the problem, or its first parts, as a state.
func (m Model) unpack(y []float64) State {
	n := len(m.Start)
	state := State{Limit: y[:n:n]}
	if len(y) > n {
		state.Shift = y[n : 2*n : 2*n]
	}
	if len(y) > 2*n {
		state.Covariance = rows(y[2*n:], n)
	}
	return state
}

// problem returns the equations of the limit, followed for a model with a band by
// those of the shift and the covariance.
func (m Model) problem() ode.Problem {
	n := len(m.Start)
	p := ode.Problem{F: m.drift, NextBreak: m.NextBreak, Rel: 1e-9, Abs: slices.Repeat([]float64{1e-14}, n)}
	if !m.banded() {
		return p
	}
	// The shift's slope has the rounding of a second difference, so ask less of it.
	p.Abs = slices.Concat(p.Abs, slices.Repeat([]float64{1e-6}, n), slices.Repeat([]float64{1e-8}, n*n))
	e := newExpansion(m)
	p.F = func(t float64, y, slope []float64) {
		s, v, w := y[:n], y[n:2*n], y[2*n:]
		m.drift(t, s, slope[:n])
		e.linearize(t, s)
		e.apply(v, slope[n:2*n])
		e.force(t, s, w, slope[n:2*n])
		e.spread(t, s, w, slope[2*n:])
	}
	return p
}

// follow solves the model up to until. It calls shot at each time of at, and
// stepped, if set, after each step.
func (m Model) follow(ctx context.Context, until float64, at []float64, shot func(y []float64), stepped func(*ode.Stepper) error) error {
	if err := m.checkFinite(0, m.Start); err != nil {
		return err
	}
	p := m.problem()
	y := make([]float64, len(p.Abs))
	copy(y, m.Start)
	if m.banded() {
		m.startCovariance(y[2*len(m.Start):])
	}
	stepper := ode.New(p, 0, y)
	for {
		for ; len(at) > 0 && at[0] <= stepper.Now; at = at[1:] {
			stepper.At(at[0], y)
			shot(y)
		}
		if stepper.Now >= until {
			return nil
		}
		if err := m.step(ctx, stepper, until); err != nil {
			return err
		}
		if stepped != nil {
			if err := stepped(stepper); err != nil {
				return err
			}
		}
	}
}

// step takes one step, unless the work is over its bound or is no longer wanted.
func (m Model) step(ctx context.Context, s *ode.Stepper, until float64) error {
	if float64(s.Steps)*float64(len(s.Y)+20) > mostWork {
		return fmt.Errorf("%w: the ODE of %d coordinates took %d steps to reach time %.4g", ErrTooLarge, len(s.Y), s.Steps, s.Now)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if m.builtIn {
		return s.Step(until)
	}
	before := s.Steps
	err := s.Step(until)
	state := s.Y[:len(m.Start)]
	switch {
	case errors.Is(err, ode.ErrNotFinite):
		return notFinite(s.Now, "at or just beyond the state")
	case err != nil || s.Steps/stepsPerProbe == before/stepsPerProbe:
		return err
	}
	return m.checkJump(s.Now, state, s.Now-s.From < 1e-9*s.Now)
}
