package model

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/internal/suggest"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/system"
)

// Step is a checked call.
type Step struct {
	system.Call
	Service *Model // nil for a wait
	// FirstSender is the dispatcher there of the caller's first server, if each has its own.
	FirstSender int
}

// Network is a farm's place among those that call each other.
type Network struct {
	Steps []Step
	// Tiers has, at the top level, the services. Each comes after all that call it.
	Tiers []*Model
	// Number is 0 at the top level, and counts on through the Tiers.
	Number int
	// Visits is the jobs that it is sent for each job of the top level, if none fails.
	Visits float64
	// BySidecar says that each calling server has a dispatcher of its own.
	BySidecar bool

	top        *Model  // nil at the top level
	callsFail  bool    // a service that it calls can lose jobs
	mayGetLess bool    // some jobs that would lead to a visit can be lost
	callTime   float64 // of an attempt's steps, about, if nothing queues
	depth      int
	mostVisits float64
}

// Called reports whether its jobs are the calls of others.
func (n *Network) Called() bool { return n.top != nil }

// HoldsSlot reports whether an attempt keeps its slot while it calls.
func (m *Model) HoldsSlot() bool {
	return m.Calls != nil && !m.NonBlocking && m.Discipline != system.PS && m.Discipline != system.LAS
}

// InService puts an error about a setting under the key of the service, if this is one.
func (m *Model) InService(err error) error {
	if m.Called() {
		return fault.Under("services."+m.Name, err)
	}
	return err
}

// link resolves the calls of a model, and then those of each service that it reaches for the first time.
// Path is the way to it from the top level.
func (m *Model) link(services map[string]*Model, path []string) error {
	if err := fault.Between("calls", len(m.Calls), 0, limit.Steps); err != nil {
		return m.InService(err)
	}
	visits := 1.0
	for i, call := range m.Calls {
		step, err := newStep(call, services, path)
		if err != nil {
			return m.InService(fault.Under(fmt.Sprintf("calls.%d", i), err))
		}
		m.Steps = append(m.Steps, step)
		to := step.Service
		if to == nil {
			m.callTime += step.Chance * step.Wait.Moment(1)
			continue
		}
		if to.depth == 0 {
			if err := to.link(services, append(path, to.Name)); err != nil {
				return err
			}
		}
		visits, m.depth = visits+float64(step.Fanout)*to.mostVisits, max(m.depth, to.depth)
		m.callTime += step.Chance * (2*to.MeanDelay() + to.MeanSize*slices.Min(to.TimePerSize) + to.callTime)
		m.callsFail = m.callsFail || to.Loses()
	}
	m.depth, m.mostVisits = m.depth+1, visits*float64(m.Pieces*(1+m.client().Retries))
	switch {
	case m.depth > limit.Depth+1:
		return m.InService(fault.At("calls", "they go deeper than the limit of %d", limit.Depth))
	case m.Calls != nil && m.mostVisits > limit.Visits:
		return m.InService(fault.At("calls", "one job can make %.3g visits, with retries and fan-out multiplied, over the limit of %.0e", m.mostVisits, float64(limit.Visits)))
	case m.Called():
		m.top.Tiers = append(m.top.Tiers, m)
	}
	return nil
}

func newStep(call system.Call, services map[string]*Model, path []string) (Step, error) {
	call.Fanout, call.Chance = cmp.Or(call.Fanout, 1), cmp.Or(call.Chance, 1)
	call.Need = cmp.Or(call.Need, call.Fanout)
	step := Step{Call: call, Service: services[call.To]}
	switch {
	case (call.To == "") == (call.Wait == nil) || call.Wait != nil && call.Fanout > 1:
		return step, fault.At("to", "a step has either a service to call, or only a wait")
	case !(call.Chance > 0 && call.Chance <= 1):
		return step, fault.At("chance", "must be above 0 and up to 1, not %v", call.Chance)
	case call.Wait != nil:
		return step, checkLaw("wait", call.Wait)
	case len(services) == 0:
		return step, fault.At("to", "there is no service %q: describe it under services", call.To)
	case step.Service == nil:
		return step, fault.At("to", "there is no service %q; %s", call.To, suggest.Hint(call.To, slices.Sorted(maps.Keys(services))))
	case slices.Contains(path, call.To):
		return step, fault.At("to", "the calls go round in a cycle: %.300s → %s", strings.Join(path[slices.Index(path, call.To):], " → "), call.To)
	}
	return step, cmp.Or(fault.Between("fanout", call.Fanout, 1, limit.Visits), fault.Between("need", call.Need, 1, call.Fanout))
}

// Group returns the name under which one of a farm's own groups stands among the figures of the network.
func (m *Model) Group(own string) string {
	switch {
	case !m.Called():
		return own
	case own == result.All:
		return m.Name
	}
	return m.Name + "." + own
}
