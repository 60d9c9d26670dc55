package fluid

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lbsim/lbsim/fluid/internal/ode"
)

// mostDiffusion bounds the times × coordinates² that a diffusion holds: 1.6 GB.
const mostDiffusion = 1e8

// Diffusion makes sample paths of a model's fluctuations. They give the spread of
// figures that are not linear in the state, such as the peak over a period. It is
// safe to share.
//
// The diffusion is linear, so its move from one time to the next is exactly
// normal. Paths have no error from the size of a step.
type Diffusion struct{ legs []leg }

// leg takes the fluctuation X at one time to carry·X + spread·Z at the next.
type leg struct {
	limit         []float64
	carry, spread *mat.Dense
}

// Diffusion prepares paths at some times, which begin at 0 or later and increase.
func (m Model) Diffusion(ctx context.Context, at []float64) (*Diffusion, error) {
	n := len(m.Start)
	switch err := errors.Join(m.check(), checkTimes(at)); {
	case err != nil:
		return nil, err
	case m.Noise == nil:
		return nil, errors.New("a diffusion needs a model with noise")
	case n > mostBand || float64(n*n)*float64(len(at)) > mostDiffusion:
		return nil, fmt.Errorf("%w: a diffusion of %d coordinates at %d times", ErrTooLarge, n, len(at))
	}
	e := newExpansion(m)
	p := ode.Problem{NextBreak: m.NextBreak, Rel: 1e-8, Abs: slices.Repeat([]float64{1e-9}, n+2*n*n)}
	p.F = func(t float64, y, slope []float64) { // the limit, carry, and the leg's own covariance
		m.drift(t, y[:n], slope[:n])
		e.linearize(t, y[:n])
		e.apply(y[n:n+n*n], slope[n:n+n*n])
		e.spread(t, y[:n], y[n+n*n:], slope[n+n*n:])
	}
	d, s, now := new(Diffusion), m.Start, 0.0
	for _, t := range at {
		y := make([]float64, len(p.Abs))
		copy(y, s)
		for i := range n {
			y[n+i*n+i] = 1
		}
		if len(d.legs) == 0 {
			m.startCovariance(y[n+n*n:])
		}
		stepper := ode.New(p, now, y)
		for stepper.Now < t {
			if err := m.step(ctx, stepper, t); err != nil {
				return nil, err
			}
		}
		spread, err := squareRoot(mat.NewSymDense(n, stepper.Y[n+n*n:]))
		if err != nil {
			return nil, err
		}
		s, now = slices.Clone(stepper.Y[:n]), t
		d.legs = append(d.legs, leg{s, mat.NewDense(n, n, slices.Clone(stepper.Y[n:n+n*n])), spread})
	}
	return d, nil
}

// squareRoot returns an R with R·Rᵀ = w. Levels that are never reached make w
// singular, which rules out Cholesky's factor.
func squareRoot(w *mat.SymDense) (*mat.Dense, error) {
	var eigen mat.EigenSym
	if !eigen.Factorize(w, true) {
		return nil, errors.New("the covariance could not be factored")
	}
	var root mat.Dense
	eigen.VectorsTo(&root)
	values := eigen.Values(nil)
	root.Apply(func(_, j int, x float64) float64 { return x * math.Sqrt(max(0, values[j])) }, &root)
	return &root, nil
}

// Path returns one path for a number of servers: the state at each time. Being
// normal, a coordinate can stray outside the range that a real farm keeps to.
func (d *Diffusion) Path(servers int, source rand.Source) [][]float64 {
	normal, n := rand.New(source), len(d.legs[0].limit)
	x, next, z := make([]float64, n), make([]float64, n), make([]float64, n)
	path := make([][]float64, len(d.legs))
	for k, leg := range d.legs {
		for i := range z {
			z[i] = normal.NormFloat64()
		}
		for i := range next {
			next[i] = floats.Dot(leg.carry.RawRowView(i), x) + floats.Dot(leg.spread.RawRowView(i), z)
		}
		x, next = next, x
		path[k] = floats.AddScaledTo(make([]float64, n), leg.limit, 1/math.Sqrt(float64(servers)), x)
	}
	return path
}
