package general

import (
	"github.com/lbsim/lbsim/sim/internal/agenda"
	"github.com/lbsim/lbsim/sim/internal/dispatch"
)

func (t *tier) readCandidates(d *dispatch.Dispatcher) {
	// After a delay, servers are read when a job is about to land.
	if candidates := d.Foresee(&t.coming); candidates != nil && t.delays == nil {
		t.coming.Touched += t.Touch(candidates) + t.seats.TouchSeats(candidates) + t.station.Touch(candidates, nil)
	}
}

// turnPage opens the calendar's next page, and reads ahead to its end.
func (l *loop) turnPage() {
	if events := l.calendar.Turn(); len(events) > 0 && l.tiers[0].seats.Large() {
		l.tiers[0].readAhead(events)
	}
}

func (t *tier) readAhead(events []agenda.Booking) {
	c, before := &t.coming, t.calendar.PageEndsAt()
	c.List(&t.seats, events)
	c.Others = t.timers.Soon(c.Others[:0], agenda.LandingDue, before)
	for _, id := range c.Others {
		c.Servers = append(c.Servers, int(t.pieces.Items[id].server))
	}
	c.Others = t.timers.Soon(c.Others[:0], agenda.ReplyDue, before)
	c.Touched += t.Touch(c.Servers) + t.seats.TouchSeats(c.Servers[len(c.Ids):]) + t.station.Touch(c.Servers, c.Ids)
	c.Touched += t.TouchListener(c.Servers[:len(c.Ids)]) + t.touchPieces(c.Ids, t.delays == nil) + t.touchPieces(c.Others, true)
}

func (t *tier) touchPieces(ids []int32, replying bool) (sum uint64) {
	jobs, pieces := t.jobs.Items, t.pieces.Items
	for _, id := range ids {
		sum += uint64(pieces[id].job)
	}
	if !replying {
		return sum
	}
	for _, id := range ids {
		sum += uint64(jobs[pieces[id].job].Sender)
	}
	for _, id := range ids {
		p := &pieces[id]
		sum += t.TouchReply(int(p.server), jobs[p.job].Sender)
	}
	return sum
}
