package general

import (
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/internal/route"
	"github.com/lbsim/lbsim/sim/internal/dispatch"
)

// members is the state of a tier's servers, and which of them each dispatcher may pick.
// The zero value has all of them up, and in use.
type members struct {
	states []state
	// known has, by dispatcher, the servers that pass the tests before ejection, and choices
	// those of them that it has not ejected. Both are nil if no server is ever left out.
	known, choices []*dispatch.Choice
	ejections      *ejections // nil without
	scaler         *scaler    // likewise
	subsetSeed     uint64
	sifted         []int
}

// state is a set of things that are the matter with a server.
type state uint8

const (
	down      state = 1 << iota // it refuses all jobs
	unhealthy                   // the balancer takes it to be down
	drained                     // by an incident
	shut                        // by a weight of 0
	notReady                    // it is starting, leaving or gone

	closed = drained | shut | notReady
)

func (m *members) has(server int, s state) bool { return m.states != nil && m.states[server]&s != 0 }

// setState gives a server a state, or takes it away. Dispatchers learn of it at [tier.announce].
func (t *tier) setState(server int, s state, holds bool, now float64) {
	t.members.states = lists.Extend(t.members.states, t.Model.Servers)
	t.members.states[server] &^= s
	if holds {
		t.members.states[server] |= s
	}
	if s == down {
		t.refuseAll(server, now)
	}
	if t.control != nil && !holds {
		t.control.observe(server, now)
	}
}

// takes reports whether a server is up and has room.
func (t *tier) takes(server int) bool {
	return t.Fits(t.Cluster(server), int(t.Lengths[server])) && !t.members.has(server, down)
}

// planMembers gives each dispatcher its choice of servers.
func (t *tier) planMembers() {
	m := t.Model
	t.members.subsetSeed = t.Stream(dist.Subsets).Uint64()
	for sender := range t.All {
		t.members.choices = append(t.members.choices, t.NewChoice(t.Core, sender, false))
		if t.members.known = append(t.members.known, t.members.choices[sender]); m.Eject != nil {
			t.members.known[sender] = t.NewChoice(t.Core, sender, false)
		}
	}
	for server := range m.Servers {
		if m.Shut != nil && m.Shut[t.Cluster(server)] {
			t.setState(server, shut, true, 0)
		}
	}
	if m.Autoscale != nil {
		planScaling(t)
	}
	if m.Eject != nil {
		t.members.ejections = newEjections(t)
	}
	t.announce(0)
}

// announce tells the dispatchers of the states that have been set.
func (t *tier) announce(now float64) {
	all := make([]int, t.Model.Servers)
	for server := range all {
		all[server] = server
	}
	there := t.members.sift(all, func(server int) bool { return !t.members.has(server, notReady) })
	open := slices.Clone(t.members.sift(there, func(server int) bool { return !t.members.has(server, closed) }))
	known := make([]bool, len(all))
	for sender, choice := range t.members.choices {
		if sender == 0 || t.Model.View.Subset > 0 {
			clear(known)
			for _, server := range t.healthyOfSubset(sender, open) {
				known[server] = true
			}
		}
		for server, is := range known {
			t.members.known[sender].Allow(server, is)
			choice.Allow(server, is && !t.ejected(sender, server))
		}
		t.wakeLine(int32(sender), now)
	}
}

// lasting returns the servers that pass every test that is the same for all the jobs of a dispatcher.
func (m *members) lasting(sender int) *dispatch.Choice {
	if m.choices[sender].Size() == 0 {
		return m.known[sender]
	}
	return m.choices[sender]
}

// healthyOfSubset applies the tests of a dispatcher's subset and of health. It keeps servers in their order.
func (t *tier) healthyOfSubset(sender int, servers []int) []int {
	if size := t.Model.View.Subset; size > 0 && size < len(servers) {
		place := func(server int) int { return route.Hashed(t.members.subsetSeed, sender, server, 1<<62) }
		t.places = t.places[:0]
		for _, server := range servers {
			t.places = append(t.places, place(server))
		}
		slices.Sort(t.places)
		servers = t.members.sift(servers, func(server int) bool { return place(server) <= t.places[size-1] })
	}
	return t.members.sift(servers, func(server int) bool { return !t.members.has(server, unhealthy) })
}

func (t *tier) ejected(sender, server int) bool {
	return t.members.ejections != nil && t.members.ejections.of(sender, server).out
}

// sift returns those of some servers that pass a test, or all of them if none does. The list is good
// until the next call, which may be given it.
func (m *members) sift(servers []int, passes func(server int) bool) []int {
	if !slices.ContainsFunc(servers, passes) {
		return servers
	}
	m.sifted = lists.Extend(m.sifted, len(servers))
	kept := m.sifted[:0]
	for _, server := range servers {
		if passes(server) {
			kept = append(kept, server)
		}
	}
	return kept
}

// ready returns how many servers the farm has now.
func (t *tier) ready() int {
	if s := t.members.scaler; s != nil {
		return s.isReady
	}
	return t.Model.Servers
}
