package model

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/system"
)

// LeavesOut reports whether a dispatcher may ever be kept from some servers.
func (m *Model) LeavesOut() bool {
	return m.Autoscale != nil || m.Health != nil || m.Eject != nil || m.View.Subset > 0 || m.client().Elsewhere || m.Shut != nil ||
		m.drains() || slices.ContainsFunc(m.Classes, confined)
}

func (m *Model) drains() bool {
	return slices.ContainsFunc(m.Incidents, func(i system.Incident) bool { return i.Drain })
}

// resolveEject checks the rule and fills in its defaults, on a copy.
func (m *Model) resolveEject() error {
	if m.Eject == nil {
		return nil
	}
	e := *m.Eject
	e.Longest, e.Most, m.Eject = cmp.Or(e.Longest, e.Time), cmp.Or(e.Most, 1), &e
	err := cmp.Or(fault.Between("eject.failures", e.Failures, 1, limit.Failures), inScale("eject.time", e.Time), inScale("eject.longest", e.Longest))
	switch {
	case err != nil:
		return err
	case e.Longest < e.Time:
		return fault.At("eject.longest", "%v is less than time (%v)", e.Longest, e.Time)
	case !(e.Most > 0 && e.Most <= 1):
		return fault.At("eject.most", "must be a share above 0 and up to 1, not %v", e.Most)
	case float64(max(1, m.View.Dispatchers))*float64(m.Servers) > limit.Watched:
		return fault.At("eject", "dispatchers × servers are over the limit of %.0e", float64(limit.Watched))
	}
	return nil
}

func (m *Model) checkShedding() error {
	err := zeroOrInScale("max_wait", m.MaxWait)
	if c := m.Cache; c != nil {
		if err = cmp.Or(err, fault.Between("cache.keys", c.Keys, 1, limit.Keys)); !(c.Hit >= 0 && c.Hit <= 1) {
			return fault.At("cache.hit", "must be a factor from 0 to 1, not %v", c.Hit)
		}
	}
	return err
}

// leastWork returns the smallest share of the stated work that caches can leave.
func (m *Model) leastWork() float64 {
	if m.Cache == nil {
		return 1
	}
	return m.Cache.Hit
}

// checkOpenCapacity refuses more work than the servers that take jobs can do, if nothing bounds the queues.
func (m *Model) checkOpenCapacity() error {
	capacity := 0.0
	for i, c := range m.Clusters {
		if m.Shut == nil || !m.Shut[i] {
			capacity += float64(c.Servers) * m.backloggedCapacity(i)
		}
	}
	servers := "the servers that take jobs"
	if a := m.Autoscale; a != nil {
		capacity, servers = capacity*float64(a.Max)/float64(m.Servers), fmt.Sprintf("the %d servers of autoscale.max", a.Max)
	}
	shedsWork := m.BufferedClusters > 0 || m.client().Cancel || m.MaxWait > 0 || m.Cancels() || m.Holds && m.Loses()
	if load := m.leastWork() * m.work() / capacity; load >= critical && !shedsWork {
		return fmt.Errorf("%w: even at best the load is %.4g of what %s can do, and with no buffer it must be below 1", ErrNoSteadyState, load, servers)
	}
	return nil
}
