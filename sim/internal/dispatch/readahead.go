package dispatch

import (
	"math"

	"github.com/lbsim/lbsim/internal/route"
	"github.com/lbsim/lbsim/sim/internal/agenda"
	"github.com/lbsim/lbsim/sim/internal/core"
)

// mostForeseeing is the dispatchers beyond which what one reads is gone before its turn.
const mostForeseeing = 32

// Coming is what a loop knows of its next events.
type Coming struct {
	Servers []int
	Ids     []int32 // of what ends at the first servers
	Others  []int32
	likely  []int
	Touched uint64 // the sum of all that was read, or the compiler would drop the reads
}

// List takes the events of a page of the calendar.
func (c *Coming) List(s *core.Seats, events []agenda.Booking) {
	c.Servers, c.Ids = c.Servers[:0], c.Ids[:0]
	for _, event := range events {
		server, id := s.Untag(int(event.Tag))
		c.Servers, c.Ids = append(c.Servers, server), append(c.Ids, id)
	}
}

// Foresee follows a pick. Now and then it reads the view of the servers that the next ones will draw, and returns those.
func (d *Dispatcher) Foresee(c *Coming) []int {
	d.picks++
	if d.picks%route.Foreseen != 1 {
		return nil
	}
	candidates, sum := d.Foreseer.Foresee()
	for _, server := range candidates {
		sum += uint64(d.Lengths[server])
	}
	c.Touched += sum
	if !d.Paired {
		return candidates
	}
	c.likely = d.Pairs.Likely(c.likely[:0], d.Lengths)
	return c.likely
}

// Touch reads what dispatch has for each of some servers.
func (d *Dispatch) Touch(servers []int) (sum uint64) {
	for _, server := range servers {
		sum += uint64(d.Lengths[server])
	}
	if d.Ahead != nil {
		for _, server := range servers {
			sum += math.Float64bits(d.Ahead.free[server])
		}
	}
	return sum
}

// TouchReply reads the length that a reply from a server changes at its dispatcher.
func (d *Dispatch) TouchReply(server int, sender int32) uint64 {
	return uint64(d.All[max(0, sender)].Lengths[server])
}

// TouchListener reads what a lone picker has on servers that are about to reply.
func (d *Dispatch) TouchListener(servers []int) uint64 {
	if len(d.All) > 1 || !d.Listening || d.All[0].Foreseer == nil {
		return 0
	}
	return d.All[0].Foreseer.Touch(servers)
}
