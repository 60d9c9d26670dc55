package general

import (
	"github.com/lbsim/lbsim/system"
)

// ejections is the actor by which each dispatcher leaves out, for a time, the servers that keep failing it.
type ejections struct {
	*tier
	rule    system.Eject
	records []record // by dispatcher and server
	out     []int    // by dispatcher: how many servers it has ejected
}

type record struct {
	failures int32 // in a row
	times    int16 // it was ejected since its last success
	out      bool
}

func newEjections(t *tier) *ejections {
	senders := len(t.All)
	return &ejections{tier: t, rule: *t.Model.Eject, records: make([]record, senders*t.Model.Servers), out: make([]int, senders)}
}

func (e *ejections) of(sender, server int) *record { return &e.records[sender*e.Model.Servers+server] }

// hear counts an attempt that has succeeded at a server, or failed there.
func (e *ejections) hear(sender int32, server int, succeeded bool, now float64) {
	r := e.of(int(sender), server)
	switch {
	case r.out:
		return
	case succeeded:
		r.failures, r.times = 0, 0
		return
	}
	r.failures = min(r.failures+1, int32(e.rule.Failures))
	if int(r.failures) < e.rule.Failures || float64(e.out[sender]+1) > e.rule.Most*float64(e.ready())*(1+1e-12) {
		return
	}
	r.failures, r.times, r.out = 0, min(r.times, 1<<14)+1, true
	e.out[sender]++
	e.wake(e, sender*int32(e.Model.Servers)+int32(server), now+min(float64(r.times)*e.rule.Time, e.rule.Longest))
	e.members.choices[sender].Allow(server, false)
}

// act ends an ejection.
func (e *ejections) act(about int32, now float64) {
	sender, server := int(about)/e.Model.Servers, int(about)%e.Model.Servers
	e.records[about].out = false
	e.out[sender]--
	if e.members.known[sender].Has(server) {
		e.members.choices[sender].Allow(server, true)
		e.wakeLine(int32(sender), now)
	}
}

// hearOf tells a dispatcher's ejections how an attempt ended.
func (t *tier) hearOf(sender int32, server int, succeeded bool, now float64) {
	if e := t.members.ejections; e != nil && sender >= 0 {
		e.hear(sender, server, succeeded, now)
	}
}
