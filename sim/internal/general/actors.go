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
