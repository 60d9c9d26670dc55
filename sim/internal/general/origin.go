package general

import (
	"math"

	"github.com/lbsim/lbsim/sim/internal/core"
)

// origin is where a tier's jobs come from. It brings each in by [tier.enter], under a name
// of its own choosing, and hears once that it has ended.
type origin interface {
	ended(from int32, o outcome, now float64)
	// away returns how many of its jobs have not ended.
	away() int
	// spent reports whether it will bring no more by itself.
	spent() bool
}

// nobody is the name of a job of which no origin is to hear.
const nobody = -1

// stream is the origin of the jobs that come whatever happens to those before: the source's
// arrivals, drawn or from a trace.
type stream struct {
	*tier
	sent int // jobs that have not ended
}

// newFront gives the top level its origin, which takes the source's arrivals.
func newFront(t *tier) service {
	if t.Model.Arrivals.Users != nil {
		u := newUsers(t)
		t.origin = u
		return u
	}
	s := &stream{tier: t}
	t.origin = s
	return s
}

func (s *stream) arrive(now float64) {
	jobs := s.Source.Batch()
	s.sent += jobs
	s.enter(0, jobs, now)
}

func (s *stream) ended(int32, outcome, float64) { s.sent-- }

func (s *stream) away() int { return s.sent }

func (s *stream) spent() bool { return math.IsInf(s.Source.Arrival(), 1) }

// enter brings in a job or a batch from outside.
func (t *tier) enter(from int32, jobs int, now float64) {
	l := core.Label{Sender: int32(t.Choose(now))}
	l.Class, l.Key = t.Labels.Next()
	t.admit(l, from, jobs, now)
}

// admit is the one way in.
func (t *tier) admit(l core.Label, from int32, jobs int, now float64) {
	if t.Model.Splits {
		t.split(t.newJob(now, l, from), now)
		return
	}
	var own []int
	if t.own != nil {
		own = t.Labels.Classes.Servers(int(l.Class))
	}
	way := t.newCourse()
	for range jobs {
		id := t.newJob(now, l, from)
		t.giveWork(id)
		if t.members.choices != nil {
			t.note(id, own)
		}
		t.attempt(id, &way, now)
	}
}
