package general

import (
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/policy"
)

// scaler is the actor that adds and removes servers. The tier has all that there can
// be, and those that are not in the farm are not ready.
type scaler struct {
	*tier
	rule    policy.ScaleRule
	steps   int
	current []int // the ready and the starting servers, the oldest first
	isReady int   // how many of those are ready
	servers []scaled
	held    int32

	// The counts of the ready servers, and their integrals from the last step up to a time.
	inUse, jobs                    int32
	inUseArea, jobsArea, readyArea float64
	upTo                           float64
}

// scaled is one server, and what it adds to the counts.
type scaled struct {
	readyAt        float64
	inUse, jobs    int32
	current, ready bool
	paid, present  bool
}

// What a scaler wakes for.
const (
	nextStep = iota
	started
)

func planScaling(t *tier) {
	a := t.Model.Autoscale
	rule, err := a.Scaler.New(t.Model.Initial)
	fault.AbortOn(err)
	s := &scaler{tier: t, rule: rule, servers: make([]scaled, t.Model.Servers)}
	t.members.scaler, t.observers = s, append(t.observers, s)
	for server := range s.servers {
		t.setState(server, notReady, true, 0)
	}
	s.add(t.Model.Initial, 0, 0)
	s.admitStarted(0)
	t.wake(s, nextStep, a.Every)
}

func (s *scaler) act(about int32, now float64) {
	if s.over() {
		return
	}
	before := s.isReady
	if about == nextStep {
		s.step(now)
	}
	if s.admitStarted(now); s.isReady != before {
		s.announce(now)
	}
}

func (s *scaler) step(now float64) {
	a := s.Model.Autoscale
	wanted := min(a.Max, max(a.Min, s.ask(now)))
	if wanted > len(s.current) {
		s.add(wanted, now+a.Startup, now)
		s.wake(s, started, now+a.Startup)
	}
	for len(s.current) > wanted {
		newest := s.current[len(s.current)-1]
		s.current, s.servers[newest].current = s.current[:len(s.current)-1], false
		s.setReady(newest, false, now)
	}
	s.steps++
	s.wake(s, nextStep, float64(s.steps+1)*a.Every)
}

func (s *scaler) ask(now float64) int {
	s.integrate(now)
	usage := policy.Usage{
		Now: now, Ready: s.isReady, Starting: len(s.current) - s.isReady,
		Utilization: s.inUseArea / s.readyArea / float64(s.Model.Clusters[0].Slots), Queue: s.jobsArea / s.readyArea,
	}
	s.inUseArea, s.jobsArea, s.readyArea = 0, 0, 0
	defer fault.Blame("autoscale", s.Model.Autoscale.Scaler)
	return s.rule(usage)
}

// add starts servers until there are so many. Only at the farm's most is one that is still leaving started again.
func (s *scaler) add(wanted int, readyAt, now float64) {
	for _, mayBeLeaving := range []bool{false, true} {
		for server := 0; server < len(s.servers) && len(s.current) < wanted; server++ {
			if one := &s.servers[server]; !one.current && (mayBeLeaving || !one.present) {
				s.current, one.current, one.readyAt = append(s.current, server), true, readyAt
				s.recount(server, now)
			}
		}
	}
}

func (s *scaler) admitStarted(now float64) {
	for s.isReady < len(s.current) && s.servers[s.current[s.isReady]].readyAt <= s.Instant.Latest(now) {
		server := s.current[s.isReady]
		if s.caches != nil {
			s.caches.Forget(server)
		}
		s.setReady(server, true, now)
	}
}

func (s *scaler) setReady(server int, ready bool, now float64) {
	s.integrate(now)
	s.isReady += change(&s.servers[server].ready, ready)
	s.setState(server, notReady, !ready, now)
	s.recount(server, now)
}

// change sets a flag, and returns by how much that changes a count of such flags.
func change(flag *bool, to bool) (by int) {
	if to && !*flag {
		by = +1
	} else if !to && *flag {
		by = -1
	}
	*flag = to
	return by
}

func (s *scaler) integrate(now float64) {
	time := now - s.upTo
	s.inUseArea += float64(s.inUse) * time
	s.jobsArea += float64(s.jobs) * time
	s.readyArea += float64(s.isReady) * time
	s.upTo = now
}

func (s *scaler) observe(server int, now float64) {
	s.integrate(now)
	switch {
	case server == noServer:
		held := int32(s.Held.Count(1))
		s.jobs, s.held = s.jobs+held-s.held, held
	case s.servers[server].ready:
		s.countJobs(&s.servers[server], s.slotsInUse(server), s.Lengths[server])
	default:
		s.recount(server, now)
	}
}

func (s *scaler) countJobs(one *scaled, inUse, jobs int32) {
	s.inUse, s.jobs = s.inUse+inUse-one.inUse, s.jobs+jobs-one.jobs
	one.inUse, one.jobs = inUse, jobs
}

// recount follows any change at a server.
func (s *scaler) recount(server int, now float64) {
	one, fleet := &s.servers[server], &s.Fleet
	if one.ready {
		s.countJobs(one, s.slotsInUse(server), s.Lengths[server])
	} else {
		s.countJobs(one, 0, 0)
	}
	fleet.Present.Change(change(&one.present, one.ready || s.Lengths[server] > 0), now)
	by := change(&one.paid, one.current || one.present)
	fleet.PaidSquared.Change(by*(2*fleet.Paid.Count(1)+by), now)
	fleet.Paid.Change(by, now)
}
