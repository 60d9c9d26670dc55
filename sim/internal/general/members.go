package general

import (
	"slices"

	"github.com/lbsim/lbsim/internal/lists"
)

// members is the state of a tier's servers. The zero value has all of them up, and in use.
type members struct {
	states []state
	usable []int
}

// state is a set of things that are the matter with a server.
type state uint8

const (
	down      state = 1 << iota // it refuses all jobs
	unhealthy                   // the balancer takes it to be down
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
}

// announce tells the dispatchers which servers to use from now on.
func (t *tier) announce(now float64) {
	all := make([]int, t.Model.Servers)
	for server := range all {
		all[server] = server
	}
	t.Use(t.Core, slices.Clone(t.members.among(all)), now)
	t.wakeLine(now)
}

// among returns those of some servers that may be picked, or all of them if there
// is none. The list is good until the next call.
func (m *members) among(servers []int) []int {
	m.usable = m.usable[:0]
	for _, server := range servers {
		if !m.has(server, unhealthy) {
			m.usable = append(m.usable, server)
		}
	}
	if len(m.usable) == 0 {
		return servers
	}
	return m.usable
}

// takes reports whether a server is up and has room.
func (t *tier) takes(server int) bool {
	return t.Fits(t.Cluster(server), int(t.Lengths[server])) && !t.members.has(server, down)
}
