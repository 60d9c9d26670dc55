// Package general is the loop that has every feature.
//
// The loop knows only events. A feature plugs into one of the seams, each of which is a
// file: origin, exit, tier, send, members, actors and work.
package general

import (
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/sim/internal/agenda"
	"github.com/lbsim/lbsim/sim/internal/core"
	"github.com/lbsim/lbsim/sim/internal/dispatch"
)

// loop merges three streams of events: ends of service from the calendar, timers, and
// arrivals from the source. At one instant they come in that order.
type loop struct {
	*core.Core
	*books
	front service // the one that the arrivals meet
}

// books are what the services of a loop share: one agenda, and the records of all jobs.
type books struct {
	calendar *agenda.Calendar
	timers   agenda.Timers
	alarms   lists.Arena[alarm]
	jobs     lists.Arena[job]
	pieces   lists.Arena[piece]
	calls    lists.Arena[call]
	tiers    []*tier
	clock    float64 // the time of the event in hand
	pending  int     // measured jobs that have not ended
}

// service is a set of servers with its balancer: a [tier] with its origin, or a [pool].
type service interface {
	// arrive takes the source's next arrival.
	arrive(now float64)
	// endService handles an event that it booked in the calendar.
	endService(tag int, now float64)
	openWindow()
	closeWindow()
	Work() [][]float64
	Backlog() int64
	PolicyErr() error
}

// New returns the loop at time 0.
func New(c *core.Core, shortcuts bool) (core.Loop, error) {
	seats := core.ShareSeats(c, shortcuts)
	l := &loop{Core: c, books: &books{calendar: seats[0].Calendar, timers: agenda.NewTimers(c.Instant)}}
	for i, own := range append([]*core.Core{c}, c.Services...) {
		own.ClusterOf = own.Model.ClusterTable()
		d, err := dispatch.New(own, seats[i].Large())
		if err != nil {
			return nil, own.Model.InService(err)
		}
		if own.Model.Pool != nil {
			l.front, err = newPool(l.books, c, d, shortcuts)
			return l, err
		}
		newTier(l.books, own, d, seats[i]).origin = callers{l.books}
	}
	if l.front = newFront(l.tiers[0]); c.Services != nil {
		l.front = network{l.front, l.books}
	}
	return l, nil
}

func (l *loop) Advance(until float64) {
	lastEnd, later := l.Instant.Limits(until)
	l.run(lastEnd, later, false)
	l.Now = until
	for _, service := range l.Services {
		service.Now = until
	}
}

// run stops at an end of service after lastEnd, and at any other event from later on. If
// it is draining, it also stops when no measured job is left.
func (l *loop) run(lastEnd, later float64, draining bool) {
	c, calendar, timers, src := l.Core, l.calendar, &l.timers, l.Source
	for !draining || l.pending > 0 {
		// Times other than −0 compare as their bits do, and those need no branch to find the least.
		first, arrival := *calendar.Top, src.Arrival()
		withArrival := math.Float64bits(c.Instant.Latest(arrival)) &^ (1 << 63)
		var now float64
		switch {
		case first.At <= min(timers.First.Latest, withArrival):
			now = math.Float64frombits(first.At)
			if now > lastEnd {
				return
			}
			if int(first.Tag) == agenda.PageEnd {
				l.turnPage()
				continue
			}
			l.clock = now
			l.front.endService(int(first.Tag), now)
		case timers.First.At <= withArrival:
			now = math.Float64frombits(timers.First.At)
			if now >= later {
				return
			}
			kind, subject := timers.Pop()
			l.clock = now
			l.fire(kind, subject, now)
		default:
			now = arrival
			if now >= later {
				return
			}
			l.clock = now
			l.front.arrive(now)
			src.Pop()
		}
		if !c.Tick(now) || src.Err != nil {
			return
		}
	}
}

// fire hands a timer to whoever set it.
func (b *books) fire(kind agenda.TimerKind, subject int32, now float64) {
	switch kind {
	case agenda.ReplyDue:
		b.tiers[b.pieces.Items[subject].tier].reply(subject, now)
	case agenda.LandingDue:
		b.tiers[b.pieces.Items[subject].tier].land(subject, now)
	case agenda.PauseDue:
		b.tiers[b.pieces.Items[subject].tier].resume(subject, now)
	case agenda.TimeoutDue:
		b.tiers[b.jobs.Items[subject].tier].timeOut(subject, now)
	case agenda.RetryDue:
		b.tiers[b.jobs.Items[subject].tier].retry(subject, now)
	case agenda.HedgeDue:
		b.tiers[b.jobs.Items[subject].tier].sendHeld(subject, now)
	case agenda.LineDue:
		b.tiers[subject].moveLines(now)
	case agenda.ExpiryDue:
		b.tiers[b.pieces.Items[subject].tier].expire(subject, now)
	case agenda.LineExpiryDue:
		b.tiers[b.jobs.Items[subject].tier].expireInLine(subject, now)
	default:
		b.ring(subject, now)
	}
}

func (l *loop) Open() {
	l.Core.Open()
	l.front.openWindow()
}

func (l *loop) Finish() {
	l.To = l.Instant.Earliest(l.Now)
	for _, service := range l.Services {
		service.To = l.To
	}
	l.front.closeWindow()
	if !l.Model.Overtakes() {
		l.Source.StopAt(0)
	}
	l.run(agenda.Never, agenda.Never, true)
	if l.Now == agenda.Never && l.Source.Err == nil {
		l.Source.Fail(l.checkEmpty())
	}
}

func (l *loop) Work() [][]float64 { return l.front.Work() }

func (l *loop) Backlog() int64 { return l.front.Backlog() }

func (l *loop) PolicyErr() error { return l.front.PolicyErr() }

// checkEmpty follows a trace that has run to its end. Anything that was freed twice, or
// never, shows as a count that is not zero, and would have made the figures wrong.
func (b *books) checkEmpty() error {
	left := []int{b.pending, b.jobs.InUse(), b.pieces.InUse(), b.timers.Waiting()}
	for _, t := range b.tiers {
		left = append(left, t.origin.away(), t.Held.Count(1), t.Unsettled())
	}
	if slices.Min(left) != 0 || slices.Max(left) != 0 {
		return fmt.Errorf("a fault in lbsim: its books do not balance at the end of the trace (%v)", left)
	}
	return nil
}
