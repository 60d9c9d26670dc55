package sim

import (
	"fmt"
	"math"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/pool"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
)

// Pool returns the system's pool, with its defaults filled in and shares that sum
// to 1, if the system is valid and has one.
func (s System) Pool() (policy.Pool, bool) {
	m, err := newModel(s)
	if err != nil || m.pool == nil {
		return policy.Pool{}, false
	}
	return *m.pool, true
}

func (m *model) derivePool(p policy.Pool) error {
	m.pool = &p
	for _, c := range m.layout().Classes {
		m.pieces = max(m.pieces, c.Degree())
	}
	switch {
	case m.Discipline != FIFO:
		return fault.At("discipline", "%s has no meaning for a pool, whose servers work on their oldest job", m.Discipline)
	case m.buffered > 0:
		return fault.At("buffer", "has no meaning for a pool")
	case m.Arrivals.Batch != nil:
		return fault.At("arrivals.batch", "a batch goes whole to one server, so it has no meaning for a pool")
	case m.View != View{}:
		return fault.At("view", "has no meaning for a pool, which never looks at the queues")
	}
	return nil
}

func (m *model) layout() (p pool.Pool) {
	for _, c := range m.Clusters {
		p.Clusters = append(p.Clusters, pool.Cluster{Name: c.Name, Servers: c.Servers, Speed: c.Speed})
	}
	for _, c := range m.pool.Classes {
		p.Classes = append(p.Classes, pool.Class{
			Name: c.Name, Work: c.Share * m.Arrivals.Rate * m.meanSize,
			Servers: c.Servers, Random: c.Random, PerCluster: c.PerCluster, Ring: c.Ring, Line: c.Line,
		})
	}
	return p
}

// poolStability is stability for a pool. Overload is fatal wherever no work is
// wasted or saved; its absence proves a steady state for exponential sizes only.
func (m *model) poolStability() (known bool, err error) {
	if m.pool.Redundant && m.pieces > 1 && !m.exponential() {
		return false, nil
	}
	overload, decided := m.layout().Overloaded()
	if overload != nil {
		return false, fmt.Errorf("%w: %w", ErrNoSteadyState, overload)
	}
	return decided && m.exponential(), nil
}

// addPool appends the figures that only pools have, for all jobs (0) or a class.
func (t *table) addPool(i int, group string) {
	if response := &t.jobs[i].response; response.Defined() && response.Value() > 0 {
		size := t.m.meanSize
		t.addFunction(result.Key{Metric: result.ServiceRate, Group: group}, response,
			func(x float64) float64 { return size / x }, size/(response.Value()*response.Value()))
	}
	// The logarithm of a few sightings would be a guess.
	if empty := &t.empty[i]; empty.Seen >= min(empty.N, fewestSightings) {
		t.addFunction(result.Key{Metric: result.LogEmpty, Group: group}, empty, math.Log, 1/empty.Value())
	} else {
		t.neverEmpty = append(t.neverEmpty, group)
	}
}
