package engine

import (
	"math"

	"github.com/lbsim/lbsim/sim/internal/station"
)

// seats keeps a station's plans in a calendar.
type seats struct {
	calendar *calendar
	bits     uint // see seatBits
}

func newSeats(c *core, shortcuts bool) seats {
	bits := seatBits(c.m)
	return seats{calendar: newCalendar(c.m.Servers<<bits, shortcuts && c.m.Pool == nil), bits: bits}
}

// book enters a change in a server's plans.
func (s *seats) book(server int, due station.Due) {
	if due.Slot != station.NoChange {
		s.bookSeat(server, due)
	}
}

func (s *seats) bookSeat(server int, due station.Due) {
	seat := server<<(s.bits%64) | int(due.Slot)
	tag := int(due.ID)<<32 | seat
	// This is calendar.set, which is too long to be inlined.
	if c := s.calendar; c.booked == nil {
		c.tree.set(seat, math.Float64bits(due.At), uint64(tag))
	} else {
		c.setOnPage(seat, due.At, tag)
	}
}

// untag returns the server and the work of an event that book made.
func (s *seats) untag(tag int) (server int, id int32) {
	return int(uint32(tag) >> (s.bits % 32)), int32(tag >> 32)
}

// large reports whether the farm is one in which to read ahead.
func (s *seats) large() bool { return len(s.calendar.booked) >= lookAheadFrom }
