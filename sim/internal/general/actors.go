package general

import "github.com/lbsim/lbsim/sim/internal/agenda"

// actor is anything that acts later by itself, and not as a step of some job. It works
// through its tier: [books.wake] to wait, and [tier.setState] for the membership.
type actor interface {
	act(about int32, now float64)
}

type alarm struct {
	actor actor
	about int32
}

// wake has an actor act at some time.
func (b *books) wake(a actor, about int32, at float64) {
	b.timers.Set(agenda.ActorDue, at, b.alarms.Put(alarm{a, about}))
}

func (b *books) ring(id int32, now float64) {
	due := b.alarms.Items[id]
	b.alarms.Release(id)
	due.actor.act(due.about, now)
}

// over reports whether a trace has run to its end. An actor that wakes again and again must then stop.
func (b *books) over() bool {
	top := b.tiers[0]
	return top.Model.Transient == nil && top.origin.spent() && b.jobs.InUse() == 0 && b.pieces.InUse() == 0
}
