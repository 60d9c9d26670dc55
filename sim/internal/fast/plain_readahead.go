package fast

import (
	"math"

	"github.com/lbsim/lbsim/sim/internal/dispatch"
)

func (e *plainLoop) readCandidates(d *dispatch.Dispatcher) {
	candidates := d.Foresee(&e.coming)
	if candidates == nil {
		return
	}
	sum := e.Touch(candidates)
	if e.station != nil {
		e.coming.Touched += sum + e.TouchSeats(candidates) + e.station.Touch(candidates, nil)
		return
	}
	for _, server := range candidates {
		sum += math.Float64bits(e.free[server])
	}
	e.coming.Touched += sum
}

// turnPage opens the calendar's next page, and reads ahead to its end.
func (e *plainLoop) turnPage() {
	c, events := &e.coming, e.Calendar.Turn()
	if !e.readsAhead {
		return
	}
	c.List(&e.Seats, events)
	c.Touched += e.Touch(c.Servers) + e.TouchListener(c.Servers) + e.station.Touch(c.Servers, c.Ids) + e.touchEnding(c.Servers, c.Ids)
}

func (e *plainLoop) touchEnding(servers []int, ids []int32) (sum uint64) {
	for _, id := range ids {
		sum += uint64(e.jobs.Items[id].sender)
	}
	for i := 0; e.replies && i < len(ids); i++ {
		sum += e.TouchReply(servers[i], e.jobs.Items[ids[i]].sender)
	}
	return sum
}

// turnAgenda opens the agenda's next page, and reads ahead to its end.
func (e *plainLoop) turnAgenda() {
	c, events := &e.coming, e.agenda.Turn()
	if !e.readsAhead {
		return
	}
	c.Servers = c.Servers[:0]
	for _, event := range events {
		c.Servers = append(c.Servers, int(event.Tag.Server))
	}
	sum := e.Touch(c.Servers) + e.TouchListener(c.Servers)
	for i := 0; e.Local && i < len(events); i++ {
		sum += e.TouchReply(c.Servers[i], events[i].Tag.Sender)
	}
	c.Touched += sum
}
