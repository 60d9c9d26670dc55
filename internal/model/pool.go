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

// poolStability is stability for a pool. Overload is fatal wherever no work is
// wasted or saved; its absence proves a steady state for exponential sizes only.
func (m *Model) poolStability() (known bool, err error) {
	if m.Pool.Redundant && m.Pieces > 1 && !m.Exponential {
		return false, nil
	}
	overload, decided := m.Layout().Overloaded()
	if overload != nil {
		return false, fmt.Errorf("%w: %w", ErrNoSteadyState, overload)
	}
	return decided && m.Exponential, nil
}
