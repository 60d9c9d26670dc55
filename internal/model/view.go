package model

import (
	"cmp"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/system"
)

// resolveView checks the view, and leaves in it a plain count of dispatchers.
func (m *Model) resolveView() error {
	if m.View.Dispatchers == system.TrueLengths {
		m.View.Dispatchers, m.trueLengths = 0, true
	}
	if m.View.Dispatchers == system.Callers {
		return fault.At("view.dispatchers", "callers is for a service, and nothing calls the top level")
	}
	if m.View.Own && m.View.Refresh == 0 {
		return fault.At("view.own", "adds to a snapshot, so it needs refresh")
	}
	return cmp.Or(
		fault.Between("view.subset", m.View.Subset, 0, limit.Servers),
		zeroOrInScale("view.refresh", m.View.Refresh),
		fault.Between("view.dispatchers", m.View.Dispatchers, 0, limit.Dispatchers),
	)
}

// CountsOwnJobs reports whether a dispatcher's lengths are its own outstanding jobs. Across
// a network that is all a balancer can know, so it is the default wherever a view can be had.
func (m *Model) CountsOwnJobs() bool {
	byDefault := m.Delay != nil && !m.trueLengths && !m.readsWork
	return m.Holds || m.View.Refresh == 0 && (m.View.Dispatchers > 0 || byDefault)
}
