package model

import (
	"cmp"
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
)

// resolveAutoscale checks the rule on a copy, and makes the cluster all the servers that there can be.
func (m *Model) resolveAutoscale() error {
	if m.Autoscale == nil {
		return nil
	}
	a := *m.Autoscale
	a.Min, a.Every, m.Autoscale = cmp.Or(a.Min, 1), cmp.Or(a.Every, 15), &a
	switch {
	case len(m.Clusters) > 1:
		return fault.At("autoscale", "is for a farm of one cluster, not %d: give servers as a list of one", len(m.Clusters))
	case a.Scaler == nil:
		return fault.At("autoscale", "has no Scaler")
	}
	defer fault.Blame("autoscale", a.Scaler)
	m.Initial = m.Clusters[0].Servers
	m.Clusters[0].Servers = max(m.Initial, a.Max)
	_, err := a.Scaler.New(m.Initial)
	return fault.Under("autoscale", cmp.Or(
		err, fault.Between("max", a.Max, 1, limit.ListedServers), fault.Between("min", a.Min, 1, a.Max),
		inScale("every", a.Every), zeroOrInScale("startup", a.Startup), zeroOrInScale("hold", a.Scaler.Memory()),
	))
}

// scalingScale returns the time that a scaler takes to act on a change, and to forget it.
func (m *Model) scalingScale() float64 {
	if a := m.Autoscale; a != nil && a.Min < m.Servers {
		return a.Every + a.Startup + a.Scaler.Memory()
	}
	return 0
}

// SnapshotTimes returns those of the transient. A scaled farm that replays a trace has one at the end of each window.
func (m *Model) SnapshotTimes() (times []float64) {
	if m.Transient != nil {
		return m.Transient.At
	}
	if !m.hasScaler() {
		return nil
	}
	for i := range m.Windows() - 1 {
		if first, _ := m.TraceSpan(); m.WindowEnd(i) > first {
			times = append(times, m.WindowEnd(i))
		}
	}
	return times
}

// hasScaler reports whether any farm of the network has one.
func (m *Model) hasScaler() bool {
	top := cmp.Or(m.top, m)
	return top.Autoscale != nil || slices.ContainsFunc(top.Tiers, func(t *Model) bool { return t.Autoscale != nil })
}
