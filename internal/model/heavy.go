package model

import (
	"cmp"
	"math"
	"slices"

	"github.com/lbsim/lbsim/system"
)

// Finiteness is what is known of a mean.
type Finiteness int

// What can be known.
const (
	Finite Finiteness = iota
	MayBeInfinite
	Infinite
)

// MeanWait says whether the steady state's mean wait is finite.
//
// The work left of a job in service has one moment fewer than its size. If jobs pile up
// once k giants are in service together, the wait has the tail x^−k(α−1) for sizes with the
// tail x^−α (Scheller-Wolf and Vesilo, "Structural interpretation and derivation of
// necessary and sufficient conditions for delay moments in FIFO multiserver queues").
func (m *Model) MeanWait() Finiteness {
	bounded := m.BufferedClusters == len(m.Clusters) && !m.Holds || m.Holds && m.LineRoom < math.MaxInt
	cutShort := m.client().Cancel || m.CancelsCopies() || m.Pool != nil && m.Pool.Interruptions > 0
	switch {
	case !m.Steady() || cmp.Or(m.top, m).bounded() || !math.IsInf(m.Law.Moment(2), 1):
		return Finite
	case m.MaxWait > 0 && !m.Holds:
		return Finite
	case !m.Features.Within(Open) || m.Features.Has(Newest) && m.AllSlots > 1:
		return MayBeInfinite
	case !m.Blocks() || bounded || cutShort:
		return Finite
	}
	fewest, enough := m.giantsToPileUp()
	x := 1e9 * m.MeanSize
	beyondOne := math.Log10(m.Law.Survival(x)/m.Law.Survival(10*x)) - 1 - 1e-6
	switch {
	case enough*beyondOne <= 1:
		return Infinite
	case fewest*beyondOne > 1:
		return Finite
	}
	return MayBeInfinite
}

// giantsToPileUp returns bounds on how many slots must be blocked for a queue to grow without end.
func (m *Model) giantsToPileUp() (fewest, enough float64) {
	if m.BufferedClusters > 0 || m.Pool != nil || m.Order != nil || m.Features.Has(Throughput) {
		return 1, math.Inf(1)
	}
	spare := func(slots, load float64) float64 { return max(1, math.Ceil(slots*(1-load)-1e-9)) }
	slots := m.AllSlots / float64(m.Servers)
	farm := spare(m.AllSlots, m.Load())
	switch s := m.Sampling; {
	case !m.BuiltIn || m.Features.Has(OwnServers, Refresh, Dispatchers, Subsets, Ejecting):
		return 1, farm
	case m.Features.Has(JSQ, Central) || m.Features.Has(LeastWork) && s.Draws == 0:
		return max(1, math.Floor(farm/m.speedSpread())), farm
	case s.Draws > 0 && len(m.Clusters) == 1:
		// A job has no other choice once all its draws but the pieces' can fall on blocked servers.
		servers := 1
		if s.Distinct {
			servers = s.Draws - s.Pieces + 1
		}
		load := m.Load() * m.forcedShare(servers, float64(servers)*m.Clusters[0].Weight) * float64(m.Servers) / float64(servers)
		giants := min(farm, spare(float64(servers)*slots, load))
		return giants, giants
	case slots == 1 && (s.Draws > 0 && (!s.Distinct || s.Draws == s.Pieces) || m.Features.Has(RoundRobin, JIQ)),
		slots == 1 && m.Features.Has(Hash) && m.Description.Balance == 0:
		return 1, 1
	}
	return 1, farm
}

// speedSpread returns the highest speed over the lowest.
func (m *Model) speedSpread() float64 { return slices.Max(m.TimePerSize) / slices.Min(m.TimePerSize) }

// Shielded reports whether a class displaces all whose sizes have an infinite variance.
func (m *Model) Shielded(class int) bool {
	for other := range m.Classes {
		heavy := math.IsInf(m.ClassLaw(other).Moment(2), 1)
		if heavy && m.Priorities[other] <= m.Priorities[class] {
			return false
		}
	}
	return m.Discipline == system.Preemptive
}
