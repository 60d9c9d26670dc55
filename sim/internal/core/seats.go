package core

import (
	"math"

	"github.com/lbsim/lbsim/queue"
	"github.com/lbsim/lbsim/sim/internal/agenda"
)

// Seats keeps a station's plans in a calendar.
type Seats struct {
	Calendar *agenda.Calendar
	Bits     uint // see seatBits
	First    int  // of its seats in the calendar
}

// NewSeats returns idle ones, in a calendar of their own.
func NewSeats(c *Core, shortcuts bool) Seats {
	bits := SeatBits(c.Model)
	return Seats{Calendar: agenda.NewCalendar(c.Model.Servers<<bits, shortcuts && c.Model.Pool == nil), Bits: bits}
}

// ShareSeats returns those of a farm and of each of its services, in one calendar.
func ShareSeats(c *Core, shortcuts bool) (all []Seats) {
	if c.Services == nil {
		return []Seats{NewSeats(c, shortcuts)}
	}
	total := 0
	for _, m := range c.Model.All() {
		all = append(all, Seats{Bits: SeatBits(m), First: total})
		total += m.Servers << SeatBits(m)
	}
	calendar := agenda.NewCalendar(total, false)
	for i := range all {
		all[i].Calendar = calendar
	}
	return all
}

// Book enters a change in a server's plans.
func (s *Seats) Book(server int, due queue.Due) {
	if due.Slot != queue.NoChange {
		s.bookSeat(server, due)
	}
}

func (s *Seats) bookSeat(server int, due queue.Due) {
	seat := s.First + (server<<(s.Bits%64) | int(due.Slot))
	tag := int(due.ID)<<32 | seat
	// This is calendar.set, which is too long to be inlined.
	if c := s.Calendar; c.Booked == nil {
		c.Tree.Set(seat, math.Float64bits(due.At), uint64(tag))
	} else {
		c.SetOnPage(seat, due.At, tag)
	}
}

// Untag returns the server and the work of an event that book made.
func (s *Seats) Untag(tag int) (server int, id int32) {
	return int(uint32(tag-s.First) >> (s.Bits % 32)), int32(tag >> 32)
}

// Large reports whether the farm is one in which to read ahead.
func (s *Seats) Large() bool { return s.Calendar.PagedSeats() >= LookAheadFrom }

// TouchSeats reads what a change at each of some servers would.
func (s *Seats) TouchSeats(servers []int) (sum uint64) {
	for _, server := range servers {
		sum += s.Calendar.Touch(server << (s.Bits % 64))
	}
	return sum
}

// LookAheadFrom is the servers or slots at which a farm outgrows the processor's caches, and each
// event then waits for memory several times in a row. So an engine reads what its next
// events will need, all at once, and those waits overlap. Records that point to others
// are read in rounds. None of this changes a figure.
const LookAheadFrom = 1 << 13
