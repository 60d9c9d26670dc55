package fluid

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// stepsPerProbe is how often a user's drift is probed. A solution that is caught on
	// a jump takes tiny steps without end, so it is still there at the next probe.
	stepsPerProbe = 256
	// Across a probe of an eighth of the width, a smooth drift bends 1/64 as much, a
	// kink 1/8 as much, and a jump as much.
	wideProbe, narrowProbe = 8e-5, 1e-5
)

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func notFinite(t float64, where string) error {
	return fmt.Errorf("at time %.4g a rate of the fluid model is not a number (NaN), or is infinite, %s: "+
		"look for 0/0, or a root or logarithm of a share that is 0 or just below", t, where)
}

func notSmooth(fault string) error {
	return fmt.Errorf("the fluid model's drift is not smooth: it has %s; rates must not branch on the state, or clamp it", fault)
}

func (m Model) checkFinite(t float64, s []float64) error {
	slope := make([]float64, len(s))
	m.drift(t, s, slope)
	if at := slices.IndexFunc(slope, func(x float64) bool { return !finite(x) }); at >= 0 {
		return notFinite(t, fmt.Sprintf("in coordinate %d", at))
	}
	return nil
}

// checkJump looks for a jump of the drift at s and, if the solution is stuck there, for a NaN.
func (m Model) checkJump(t float64, s []float64, stuck bool) error {
	if m.builtIn {
		return nil
	}
	direction := make([]float64, len(s))
	for i := range direction {
		_, wobble := math.Modf(float64(i+1) * math.Phi)
		direction[i] = 0.5 + wobble
	}
	wide, narrow := m.bend(t, s, direction, wideProbe), m.bend(t, s, direction, narrowProbe)
	switch {
	case stuck && !finite(narrow):
		return notFinite(t, "just beyond the state")
	case narrow > 1e-7 && narrow > 0.6*wide:
		return notSmooth(fmt.Sprintf("a jump at the state of time %.4g", t))
	}
	return nil
}

// checkKink looks for a kink at a fixed point, which leaves it with no Jacobian. The
// probe stays inside the shares that can occur, since a kink at their edge does no harm.
func (m Model) checkKink(s []float64) error {
	if m.builtIn {
		return nil
	}
	direction := floats.SubTo(make([]float64, len(s)), nudged(s, 1), s)
	narrow := m.bend(0, s, direction, narrowProbe)
	if narrow > 1e-10 && narrow > m.bend(0, s, direction, wideProbe)/16 {
		return notSmooth("a kink or a jump at its fixed point")
	}
	return nil
}

// bend returns the drift's second difference along a direction, as a share of its
// first difference across a unit of the state. So it has no unit of time.
func (m Model) bend(t float64, s, direction []float64, width float64) float64 {
	at := func(by float64) []float64 {
		slope := make([]float64, len(s))
		m.drift(t, floats.AddScaledTo(make([]float64, len(s)), s, by, direction), slope)
		return slope
	}
	here, second := at(0), at(width)
	floats.Add(second, at(-width))
	floats.AddScaled(second, -2, here)
	pace := floats.Distance(at(wideProbe), at(-wideProbe), 1) / wideProbe
	return floats.Norm(second, 1) / (pace + floats.Norm(here, 1) + 1e-100)
}
