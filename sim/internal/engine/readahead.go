package engine

import (
	"math"

	"github.com/lbsim/lbsim/internal/route"
)

// A farm of lookAheadFrom servers or slots outgrows the processor's caches, and each
// event then waits for memory several times in a row. So an engine reads what its next
// events will need, all at once, and those waits overlap. Records that point to others
// are read in rounds. None of this changes a figure.
const (
	lookAheadFrom  = 1 << 13
	lookAheadEvery = 32 // events, in a pool
	mostForeseeing = 32 // with more dispatchers, what one reads is gone before its turn
)

// coming is what a loop knows of its next events.
type coming struct {
	servers []int
	ids     []int32 // of what ends at the first servers
	others  []int32
	likely  []int
	touched uint64 // the sum of all that was read, or the compiler would drop the reads
}

// list takes the events of a page of the calendar.
func (c *coming) list(s *seats, events []booking) {
	c.servers, c.ids = c.servers[:0], c.ids[:0]
	for _, event := range events {
		server, id := s.untag(int(event.tag))
		c.servers, c.ids = append(c.servers, server), append(c.ids, id)
	}
}

func (s *seats) touchSeats(servers []int) (sum uint64) {
	for _, server := range servers {
		sum += s.calendar.touch(server << (s.bits % 64))
	}
	return sum
}

// foresee follows a pick. Now and then it reads the view of the servers that the next ones will draw, and returns those.
func (d *dispatcher) foresee(c *coming) []int {
	d.picks++
	if d.picks%route.Foreseen != 1 {
		return nil
	}
	candidates, sum := d.foreseer.Foresee()
	for _, server := range candidates {
		sum += uint64(d.Lengths[server])
	}
	c.touched += sum
	if !d.paired {
		return candidates
	}
	c.likely = d.pairs.Likely(c.likely[:0], d.Lengths)
	return c.likely
}

// touch reads what dispatch has for each of some servers.
func (d *dispatch) touch(servers []int) (sum uint64) {
	for _, server := range servers {
		sum += uint64(d.lengths[server])
	}
	if d.ahead != nil {
		for _, server := range servers {
			sum += math.Float64bits(d.ahead.free[server])
		}
	}
	return sum
}

// touchReply reads the length that a reply from a server changes at its dispatcher.
func (d *dispatch) touchReply(server int, sender int32) uint64 {
	return uint64(d.all[max(0, sender)].Lengths[server])
}

// touchListener reads what a lone picker has on servers that are about to reply.
func (d *dispatch) touchListener(servers []int) uint64 {
	if len(d.all) > 1 || !d.listening || d.all[0].foreseer == nil {
		return 0
	}
	return d.all[0].foreseer.Touch(servers)
}

func (g *generalLoop) readCandidates(d *dispatcher) {
	// After a delay, servers are read when a job is about to land.
	if candidates := d.foresee(&g.coming); candidates != nil && g.delays == nil {
		g.coming.touched += g.touch(candidates) + g.touchSeats(candidates) + g.station.Touch(candidates, nil)
	}
}

// turnPage opens the calendar's next page, and reads ahead to its end.
func (g *generalLoop) turnPage() {
	c, events := &g.coming, g.calendar.turn()
	if !g.large() || len(events) == 0 {
		return
	}
	before := g.calendar.diary.pageEnd()
	c.list(&g.seats, events)
	c.others = g.timers.soon(c.others[:0], landingDue, before)
	for _, id := range c.others {
		c.servers = append(c.servers, int(g.pieces.Items[id].server))
	}
	c.others = g.timers.soon(c.others[:0], replyDue, before)
	c.touched += g.touch(c.servers) + g.touchSeats(c.servers[len(c.ids):]) + g.station.Touch(c.servers, c.ids)
	c.touched += g.touchListener(c.servers[:len(c.ids)]) + g.touchPieces(c.ids, g.delays == nil) + g.touchPieces(c.others, true)
}

func (g *generalLoop) touchPieces(ids []int32, replying bool) (sum uint64) {
	jobs, pieces := g.jobs.Items, g.pieces.Items
	for _, id := range ids {
		sum += uint64(pieces[id].job)
	}
	if !replying {
		return sum
	}
	for _, id := range ids {
		sum += uint64(jobs[pieces[id].job].sender)
	}
	for _, id := range ids {
		p := &pieces[id]
		sum += g.touchReply(int(p.server), jobs[p.job].sender)
	}
	return sum
}

func (e *plainLoop) readCandidates(d *dispatcher) {
	candidates := d.foresee(&e.coming)
	if candidates == nil {
		return
	}
	sum := e.touch(candidates)
	if e.station != nil {
		e.coming.touched += sum + e.touchSeats(candidates) + e.station.Touch(candidates, nil)
		return
	}
	for _, server := range candidates {
		sum += math.Float64bits(e.free[server])
	}
	e.coming.touched += sum
}

// turnPage opens the calendar's next page, and reads ahead to its end.
func (e *plainLoop) turnPage() {
	c, events := &e.coming, e.calendar.turn()
	if !e.readsAhead {
		return
	}
	c.list(&e.seats, events)
	c.touched += e.touch(c.servers) + e.touchListener(c.servers) + e.station.Touch(c.servers, c.ids) + e.touchEnding(c.servers, c.ids)
}

func (e *plainLoop) touchEnding(servers []int, ids []int32) (sum uint64) {
	for _, id := range ids {
		sum += uint64(e.jobs.Items[id].sender)
	}
	for i := 0; e.replies && i < len(ids); i++ {
		sum += e.touchReply(servers[i], e.jobs.Items[ids[i]].sender)
	}
	return sum
}

// turnAgenda opens the agenda's next page, and reads ahead to its end.
func (e *plainLoop) turnAgenda() {
	c, events := &e.coming, e.agenda.turn()
	if !e.readsAhead {
		return
	}
	c.servers = c.servers[:0]
	for _, event := range events {
		c.servers = append(c.servers, int(event.tag.server))
	}
	sum := e.touch(c.servers) + e.touchListener(c.servers)
	for i := 0; e.local && i < len(events); i++ {
		sum += e.touchReply(c.servers[i], events[i].tag.sender)
	}
	c.touched += sum
}
