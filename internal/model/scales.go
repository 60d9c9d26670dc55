package model

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lbsim/lbsim/system"
)

// Scale is a time over which something in a system changes.
type Scale struct {
	Time float64
	Name string
}

// SlowestService returns the mean service time at the slowest server, with all its slots in use.
func (m *Model) SlowestService() (time float64) {
	for _, c := range m.Clusters {
		time = max(time, m.MeanSize*(float64(c.Slots)/c.Capacity()))
	}
	return time * m.Inflation()
}

// FastestService returns the mean time of a job, or a piece, at the fastest server.
func (m *Model) FastestService() float64 {
	return m.MeanSize * slices.Min(m.TimePerSize) / float64(m.Need)
}

// LongestScale returns the slowest of the clocks that a system has beside its
// services. A run can look calm for all of that time and then change, so its
// backlog alone cannot show that it has warmed up.
func (m *Model) LongestScale() Scale {
	scales := []Scale{
		{m.Cycle(), "view.refresh"},
		{m.Description.Memory, "the policy's memory"},
		{2 * m.MeanDelay(), "delay"},
		{m.longestBackoff(), "client.backoff"},
		{m.usersScale(), "a round of the users"},
		{cmp.Or(m.Eject, new(system.Eject)).Longest, "eject"},
		{m.MaxWait * min(1, math.Floor(m.Load())), "max_wait"},
		{m.scalingScale(), "autoscale"},
		{m.servicesScale(), "the calls"},
		{m.cacheScale(), "the filling of the caches"},
	}
	if b := m.Arrivals.Bursts; b != nil {
		scales = append(scales, Scale{floats.Sum(b.Stays), "arrivals.bursts"})
	}
	for i := 0; m.ClassSized && i < len(m.AllClasses()); i++ {
		scales = append(scales, Scale{m.SlowestService() * m.ClassMean(i) / m.MeanSize, "the sizes of " + m.AllClasses()[i].Name})
	}
	if gaps := m.Arrivals.Gaps; gaps != nil && !math.IsInf(gaps.Moment(2), 1) {
		// The mean wait for the next arrival, from a random instant.
		scales = append(scales, Scale{gaps.Moment(2) / (2 * gaps.Moment(1) * gaps.Moment(1) * m.Arrivals.Rate), "arrivals.gaps"})
	}
	return slices.MaxFunc(scales, func(a, b Scale) int { return cmp.Compare(a.Time, b.Time) })
}

// Cycle returns the period with which the steady state repeats, or 0 if it stands still. Of several, it is the longest.
func (m *Model) Cycle() (cycle float64) {
	for _, t := range m.All() {
		if !t.IgnoresView() {
			cycle = max(cycle, t.View.Refresh)
		}
		if t.scalingScale() > 0 {
			cycle = max(cycle, t.Autoscale.Every)
		}
	}
	return cycle
}

// Cancels reports whether a job's pieces may be cancelled.
func (m *Model) Cancels() bool {
	return m.Splits && (m.Sampling.Draws == 0 || m.Need < m.Pieces)
}

// PileUp returns the share of a server's usual arrivals that queue behind a job
// which blocks it for very long. It is 1 where nothing better is known.
func (m *Model) PileUp() float64 {
	if !m.Blocks() {
		return 0
	}
	n, blind := float64(m.Servers), 1.0
	switch {
	case m.Features.Has(OwnServers, Subsets), !m.Features.Within(Open):
	case m.Features.Has(JSQ, Central), m.Description.Balance > 0, m.Features.Has(LeastWork) && m.Sampling.Draws == 0:
		blind = 0
	case m.Sampling.Draws > 0:
		blind = n * m.forcedShare(1, m.totalWeight/n)
	}
	// Only what the server's other slots cannot do piles up, or what the rest of the farm cannot.
	slots, load := m.AllSlots/n, cmp.Or(m.Load(), 1) // a trace states no load
	here, anywhere := blind*slots-(slots-1)/load, m.AllSlots-(m.AllSlots-1)/load
	return min(1, max(0, here, anywhere)) / slots
}

// Overtakes reports whether a job can be delayed by one that arrives after it.
func (m *Model) Overtakes() bool { return !m.Features.Within(inOrder) }

// Blocks reports whether a long job in service holds up short ones.
func (m *Model) Blocks() bool {
	return m.Discipline != system.PS && m.Discipline != system.SRPT && m.Discipline != system.LAS
}

// CancelsCopies reports whether a job may have more copies than it needs, each of its own size.
func (m *Model) CancelsCopies() bool {
	return m.Cancels() || m.Pool != nil && m.Pool.Redundant && m.Pieces > 1
}

// cacheScale returns about the time in which the caches fill.
func (m *Model) cacheScale() float64 {
	if m.Cache == nil || m.Arrivals.Rate == 0 {
		return 0
	}
	return float64(min(m.Cache.Keys, m.Arrivals.Keys.Count)) * float64(m.Servers) / m.Arrivals.Rate
}
