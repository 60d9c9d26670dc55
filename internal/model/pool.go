package model

import (
	"fmt"

	"github.com/lbsim/lbsim/internal/pool"
	"github.com/lbsim/lbsim/policy"
)

func (m *Model) derivePool(p policy.Pool) {
	m.Pool = &p
	for _, c := range m.Layout().Classes {
		m.Pieces = max(m.Pieces, c.Degree())
	}
}

// Layout returns the servers and classes of a pool.
func (m *Model) Layout() (p pool.Pool) {
	for _, c := range m.Clusters {
		p.Clusters = append(p.Clusters, pool.Cluster{Name: c.Name, Servers: c.Servers, Speed: c.Speed})
	}
	for _, c := range m.Pool.Classes {
		p.Classes = append(p.Classes, pool.Class{
			Name: c.Name, Work: c.Share * m.Arrivals.Rate * m.MeanSize,
			Servers: c.Servers, Random: c.Random, PerCluster: c.PerCluster, Ring: c.Ring, Line: c.Line,
		})
	}
	return p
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
