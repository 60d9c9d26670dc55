package model

import (
	"fmt"

	"github.com/lbsim/lbsim/policy"
)

func (m *Model) derivePool(p policy.Pool) {
	m.Pool = &p
	for _, c := range m.Layout().Classes {
		m.Pieces = max(m.Pieces, c.Degree())
	}
}

// Positions returns how many servers, and windows of lines and rings, get figures of their own.
func (m *Model) Positions() int {
	if m.Pool == nil || !m.Measure.Positions {
		return 0
	}
	positions := m.Servers
	for _, c := range m.Layout().Classes {
		if c.Ring+c.Line > 0 {
			positions += c.Sets(m.Servers)
		}
	}
	return positions
}

// overheadShare returns the share of a pool's work that is the overhead of interruptions.
func (m *Model) overheadShare() float64 {
	if m.Pool == nil || m.Pool.Overhead == 0 || m.Pool.Interruptions == 0 {
		return 0
	}
	return m.Pool.Overhead * m.Pool.Interruptions / m.MeanSize
}

// Inflation returns the mean work done on a job over its size. Overhead is interrupted
// like any other work, so its share a gives 1 + a + a² + …, whatever the size. Where
// that has no sum the system is never run, and this returns 1.
func (m *Model) Inflation() float64 {
	if m.overheadShare() >= critical {
		return 1
	}
	return 1 / (1 - m.overheadShare())
}

func (m *Model) endlessOverhead() string {
	return fmt.Sprintf("interruptions add work as fast as it is done, or faster: overhead × interruptions is %.4g, and must be below the mean size of %.4g",
		m.Pool.Overhead*m.Pool.Interruptions, m.MeanSize)
}

// poolStability is stability for a pool. Overload is fatal wherever no work is
// wasted or saved; its absence proves a steady state for exponential work only.
func (m *Model) poolStability() (known bool, err error) {
	if m.Pool.Redundant && m.Pieces > 1 && !m.Exponential {
		return false, nil
	}
	if m.overheadShare() >= critical {
		return false, fmt.Errorf("%w: %s", ErrNoSteadyState, m.endlessOverhead())
	}
	layout := m.Layout()
	for i := range layout.Classes {
		layout.Classes[i].Work *= m.Inflation()
	}
	overload, decided := layout.Overloaded()
	switch {
	case overload == nil:
		return decided && m.Exponential && !m.Features.Has(Overhead), nil
	case m.Features.Has(Overhead):
		return false, fmt.Errorf("%w: policy.overhead multiplies the work by %.4g, and then %w", ErrNoSteadyState, m.Inflation(), overload)
	}
	return false, fmt.Errorf("%w: %w", ErrNoSteadyState, overload)
}
