package model

import (
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/system"
)

// deriveServices makes a model of each service, and works out how often each is visited.
func (m *Model) deriveServices() error {
	m.Visits = 1
	if m.Calls == nil && m.Services == nil {
		return nil
	}
	if len(m.Services) > limit.Services {
		return fault.At("services", "%d are over the limit of %d", len(m.Services), limit.Services)
	}
	byName, servers := map[string]*Model{}, m.Servers
	taken := append([]string{"", result.All}, m.Parts()...)
	for _, c := range m.Classes {
		taken = append(taken, c.Name)
	}
	for _, s := range m.Services {
		if slices.Contains(taken, s.Name) || byName[s.Name] != nil {
			return fault.At("services."+s.Name, "the name %q is taken: those of services, clusters and classes must differ, and none may be %q", s.Name, result.All)
		}
		one, err := m.newService(s)
		if err != nil {
			return fault.Under("services."+s.Name, err)
		}
		if byName[s.Name], servers = one, servers+one.Servers; servers > limit.ListedServers {
			return fault.At("services", "they have more servers together than the limit of %.0e", float64(limit.ListedServers))
		}
	}
	if err := m.link(byName, nil); err != nil {
		return err
	}
	for _, s := range m.Services {
		if byName[s.Name].depth == 0 {
			return fault.At("services."+s.Name, "is never called: add {to: %s} to some calls", s.Name)
		}
	}
	slices.Reverse(m.Tiers)
	m.spreadVisits()
	return nil
}

// newService gives a service the top level's question.
func (m *Model) newService(s system.Service) (*Model, error) {
	if !reflect.ValueOf(s.Arrivals).IsZero() || !reflect.ValueOf(s.Measure).IsZero() || s.Classes != nil || s.Transient != nil || s.Services != nil {
		return nil, fault.At("arrivals", "a service has no arrivals, classes, transient, measure or services of its own")
	}
	s.Arrivals = system.Arrivals{Rate: 1, Keys: m.Arrivals.Keys} // until its visits are known
	if trace := m.Arrivals.Trace; trace != nil {
		s.Arrivals.Rate, s.Arrivals.Trace = 0, &system.Trace{Times: trace.Times, Keys: trace.Keys}
	}
	if m.Transient != nil {
		s.Transient = &system.Transient{Until: m.Transient.Until, At: m.Transient.At}
	}
	s.Measure = system.Measure{Percentiles: m.Measure.Percentiles, Over: m.Measure.Over, Window: m.Measure.Window}
	one := &Model{System: s, Network: Network{top: m, BySidecar: s.View.Dispatchers == system.Callers}}
	if one.BySidecar {
		one.View.Dispatchers = m.callersOf(s.Name)
	}
	if err := one.derive(); err != nil {
		return nil, err
	}
	if one.Pool != nil {
		return nil, fault.At("policy", "a pool needs classes, which a service does not have")
	}
	one.KeysUpTo = m.KeysUpTo
	return one, nil
}

// callersOf returns how many servers can call a service.
func (m *Model) callersOf(name string) (servers int) {
	for _, s := range append([]system.Service{m.System}, m.Services...) {
		if !slices.ContainsFunc(s.Calls, func(c system.Call) bool { return c.To == name }) {
			continue
		}
		own := 0
		for _, c := range s.Clusters {
			own += c.Servers
		}
		if s.Autoscale != nil {
			own = max(own, s.Autoscale.Max)
		}
		servers += own
	}
	return servers
}

// All returns the top level and its services, each after all that call it.
func (m *Model) All() []*Model { return append([]*Model{m}, m.Tiers...) }

func (m *Model) spreadVisits() {
	senders := map[*Model]int{}
	for number, caller := range m.All() {
		caller.Number = number
		called := map[*Model]bool{}
		for i := range caller.Steps {
			step := &caller.Steps[i]
			if to := step.Service; to != nil {
				step.FirstSender, called[to] = senders[to], true
				to.Visits += caller.Visits * float64(caller.Need) * step.Chance * float64(step.Fanout)
				to.mayGetLess = to.mayGetLess || caller.mayGetLess || caller.Loses()
			}
		}
		for to := range called {
			senders[to] += caller.Servers
		}
	}
	if users := m.Arrivals.Users; users != nil && !m.Loses() {
		m.Arrivals.Rate = min(m.Arrivals.Rate, float64(users.Count)/(m.MeanThink()+m.callTime))
		for _, t := range m.Tiers {
			m.Arrivals.Rate = min(m.Arrivals.Rate, t.Capacity/t.MeanSize/t.Visits)
		}
	}
	for _, t := range m.Tiers {
		if t.Arrivals.Trace == nil {
			t.Arrivals.Rate = m.Arrivals.Rate * m.MeanBatch * t.Visits
		}
	}
}

// checkVisits refuses a network in which the visits alone overload a farm. A slot that is
// held through calls can only do less, which is left to the run.
func (m *Model) checkVisits() error {
	if m.Arrivals.Users != nil {
		return nil
	}
	for _, t := range m.Tiers {
		if t.mayGetLess {
			continue
		}
		if _, err := t.Stability(); err != nil {
			return fmt.Errorf("%w (in the service %s)", err, t.Name)
		}
	}
	return m.checkOpenCapacity()
}

// servicesScale returns the longest time scale of the calls.
func (m *Model) servicesScale() float64 {
	scale := m.callTime
	for _, t := range m.Tiers {
		scale = max(scale, t.SlowestService(), t.LongestScale().Time)
	}
	return scale
}

// HeavyWait reports whether some step waits for a time of infinite variance.
func (m *Model) HeavyWait() bool {
	return slices.ContainsFunc(m.Steps, func(s Step) bool { return s.Wait != nil && math.IsInf(s.Wait.Moment(2), 1) })
}
