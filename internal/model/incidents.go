package model

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/system"
)

// Change is the beginning or the end of an incident, or the moment at which the balancer notices that.
type Change struct {
	At       float64
	Incident int
	By       int32 // +1 as it begins, and -1 as it ends
	Noticed  bool
}

func (m *Model) deriveIncidents() error {
	switch {
	case m.Incidents != nil && m.Steady():
		return fault.At("incidents", "needs transient or a trace: a farm with incidents has no steady state")
	case len(m.Incidents) > limit.Incidents:
		return fault.At("incidents", "%d are over the limit of %d", len(m.Incidents), limit.Incidents)
	case m.Health != nil:
		if err := fault.NotNegative("health", *m.Health); err != nil {
			return err
		}
	}
	for i, incident := range m.Incidents {
		if err := m.checkIncident(incident); err != nil {
			return fault.Under(fmt.Sprintf("incidents.%d", i), err)
		}
		changes := []Change{{At: incident.From, Incident: i, By: +1}}
		if incident.Until != 0 {
			changes = append(changes, Change{At: incident.Until, Incident: i, By: -1})
		}
		m.Changes = append(m.Changes, changes...)
		for j := 0; incident.Down && m.Health != nil && j < len(changes); j++ {
			m.Changes = append(m.Changes, Change{At: changes[j].At + *m.Health, Incident: i, By: changes[j].By, Noticed: true})
		}
	}
	// Where one incident follows another, the server is not up for an instant between them.
	slices.SortStableFunc(m.Changes, func(a, b Change) int { return cmp.Or(cmp.Compare(a.At, b.At), cmp.Compare(b.By, a.By)) })
	return nil
}

func (m *Model) checkIncident(incident system.Incident) error {
	switch {
	case incident.Down && incident.Drain || (incident.Down || incident.Drain) == (incident.Speed != 0):
		return fault.At("down", "an incident needs exactly one of down, drain and speed")
	case incident.Servers != nil && incident.Cluster != "":
		return fault.At("cluster", "cannot go with servers")
	case incident.Cluster != "" && m.clusterNamed(incident.Cluster) < 0:
		return fault.At("cluster", "there is no cluster %q", incident.Cluster)
	case incident.Until != 0 && !(incident.Until > incident.From && incident.Until <= limit.Scale):
		return fault.At("until", "must be after from (%v), not %v", incident.From, incident.Until)
	case incident.Servers != nil && len(incident.Servers) == 0:
		return fault.At("servers", "is an empty list")
	}
	sorted := slices.Sorted(slices.Values(incident.Servers))
	for i, server := range sorted {
		if server < 0 || server >= m.Servers {
			return fault.At("servers", "there is no server %d, counting from 1 to %d", server+1, m.Servers)
		}
		if i > 0 && server == sorted[i-1] {
			return fault.At("servers", "server %d, counting from 1, is listed twice", server+1)
		}
	}
	return cmp.Or(fault.NotNegative("from", incident.From), inScale("speed", cmp.Or(incident.Speed, 1)))
}

func (m *Model) clusterNamed(name string) int {
	return slices.IndexFunc(m.Clusters, func(c policy.Cluster) bool { return c.Name == name })
}

// Struck yields the servers that an incident is about.
func (m *Model) Struck(incident system.Incident) iter.Seq[int] {
	if incident.Servers != nil {
		return slices.Values(incident.Servers)
	}
	from, to := 0, m.Servers
	if incident.Cluster != "" {
		cluster := m.clusterNamed(incident.Cluster)
		from, to = m.First[cluster], m.First[cluster+1]
	}
	return func(yield func(int) bool) {
		for server := from; server < to; server++ {
			if !yield(server) {
				return
			}
		}
	}
}

// GoesDown reports whether any server ever does.
func (m *Model) GoesDown() bool {
	return slices.ContainsFunc(m.Incidents, func(i system.Incident) bool { return i.Down })
}

// NewPickerOn returns a picker for the farm that has only some servers of each cluster.
// Where the policy is lbsim's own, its draws are cut to what that farm has.
func (m *Model) NewPickerOn(servers []int, rand *dist.Stream, seed uint64) (policy.Picker, error) {
	farm, rule := m.Farm(rand), m.Sampling
	farm.Clusters, farm.Seed, farm.Health, rule.ClusterDraws, rule.Costs = nil, seed, false, nil, nil
	for i, c := range m.Clusters {
		c.Servers = servers[i]
		if c.Servers == 0 {
			continue
		}
		farm.Clusters = append(farm.Clusters, c)
		if m.Sampling.ClusterDraws != nil {
			rule.ClusterDraws, rule.Costs = append(rule.ClusterDraws, m.Sampling.ClusterDraws[i]), append(rule.Costs, m.Sampling.Costs[i])
		}
	}
	if rule.Distinct {
		rule.Draws = min(rule.Draws, farm.Servers())
	}
	smaller := m.Policy
	if m.BuiltIn && m.Sampled {
		smaller = rule
	} else if m.BuiltIn && m.Features.Has(LeastWork) {
		smaller = policy.LeastWork{D: rule.Draws, Distinct: rule.Distinct}
	}
	picker, err := smaller.New(farm)
	if err == nil && picker == nil {
		err = errors.New("its New method returned no picker")
	}
	if err != nil {
		return nil, fault.At("policy", "it cannot work on the %d servers that may be picked: %w", farm.Servers(), err)
	}
	return picker, nil
}
