// Package agenda keeps what is due: a [Calendar] of ends of service that may move, [Ends] for
// those that never do, and [Timers] for everything else. It knows nothing of what is simulated.
package agenda

import (
	"math"

	"github.com/lbsim/lbsim/internal/huge"
	"github.com/lbsim/lbsim/internal/lists"
)

// Calendar has the next end of service of each seat, which is a server or a slot.
//
// With few seats it is a tournament. With many, a path through that is long and out of
// the cache, so events are filed by time on the pages of a diary, and a page is sorted when
// its turn comes. The tournament then has only what is booked for the open page. An event
// that is moved stays on its page, and is passed over.
type Calendar struct {
	Top  *Booking // the earliest event
	Tree Tournament

	Booked []Booking // by seat, with inTree set in its time; nil with few seats
	busy   int       // the seats that have an event
	diary  diary[uint64]
	open   []Booking // what is left of the open page
	next   Booking   // what top points to

	// The width of a page follows the rate of events, which is reviewed when the credit is spent.
	credit, passed  int
	clock, reviewed float64
}

const (
	diaryFrom = 2048 // seats
	inTree    = 1 << 63
	// PageEnd is the tag of an event of the calendar's own, for which the loop calls turn.
	PageEnd = -1
)

// NewCalendar returns one with no event. With pages, the low half of each tag must be its seat.
func NewCalendar(seats int, pages bool) *Calendar {
	c := &Calendar{Tree: newTournament(seats)}
	c.Top = &c.Tree[1]
	if pages && seats >= diaryFrom {
		c.Booked = huge.Make[Booking](seats, seats)
		copy(c.Booked, c.Tree.leaves())
		c.diary.resize(seats, min(mostOnPage, seats/32))
		c.diary.width, c.credit = math.Inf(1), seats // the first page has no end
		c.next.At, c.Top = NoEvent, &c.next
	}
	return c
}

// First returns the earliest event; its time is +Inf if there is none.
func (c *Calendar) First() (tag int, at float64) {
	return int(c.Top.Tag), math.Float64frombits(c.Top.At)
}

// At returns the time of a seat's event.
func (c *Calendar) At(seat int) float64 {
	if c.Booked == nil {
		return math.Float64frombits(c.Tree.leaves()[seat].At)
	}
	return math.Float64frombits(c.Booked[seat].At &^ inTree)
}

// set books a seat's event, in place of any that it had. +Inf books none.
func (c *Calendar) set(seat int, when float64, tag int) {
	if c.Booked == nil {
		c.Tree.Set(seat, math.Float64bits(when), uint64(tag))
	} else {
		c.SetOnPage(seat, when, tag)
	}
}

// SetOnPage books a seat's event in a calendar that has pages.
func (c *Calendar) SetOnPage(seat int, when float64, tag int) {
	event := Booking{math.Float64bits(when), uint64(tag)}
	own := &c.Booked[seat]
	before := own.At
	if before&^inTree == event.At && own.Tag == event.Tag {
		return
	}
	*own = event
	c.busy += int(lists.Less(event.At, NoEvent)) - int(lists.Less(before&^inTree, NoEvent))
	page := c.diary.pageOf(when)
	switch {
	case page <= c.diary.page:
		c.Tree.Set(seat, event.At, event.Tag)
		own.At |= inTree
		c.credit--
	case before&inTree != 0:
		c.Tree.Set(seat, NoEvent, 0)
	}
	if page > c.diary.page && event.At != NoEvent {
		c.diary.file(event, page)
	}
	switch wasFirst := before&^inTree == c.next.At; {
	case wasFirst && before != NoEvent:
		c.passed, c.clock = c.passed+1, math.Float64frombits(c.next.At)
		c.findNext()
	case wasFirst || page <= c.diary.page || c.busy == 0:
		c.findNext()
	}
}

func (c *Calendar) stands(event Booking) bool { return c.Booked[uint32(event.Tag)] == event }

func (c *Calendar) findNext() {
	if c.credit < 0 {
		c.review()
	}
	open := c.open
	for len(open) > 0 && !c.stands(open[0]) {
		open = open[1:]
	}
	c.open = open
	switch {
	case len(open) > 0 && open[0].At <= c.Tree[1].At:
		c.next = open[0]
	case c.Tree[1].At != NoEvent || c.busy == 0:
		c.next = c.Tree[1]
	default:
		c.next = Booking{math.Float64bits(c.diary.pageEnd()), math.MaxUint64}
	}
}

// Turn opens the next page, and returns its events. They are good until the next call.
func (c *Calendar) Turn() []Booking {
	c.clock = max(c.clock, c.diary.pageEnd())
	events := c.diary.turn()
	c.credit -= turnCost + len(events)
	kept := 0
	for _, event := range events {
		events[kept] = event
		own := c.Booked[uint32(event.Tag)]
		kept += int(lists.Less((own.At^event.At)|(own.Tag^event.Tag), 1))
	}
	c.open = c.diary.sort(events[:kept])
	c.findNext()
	return c.open
}

// review files all events anew if the pages are far too wide or too narrow. That takes
// a step for each seat, and so is done only after as much other work.
func (c *Calendar) review() {
	elapsed := c.clock - c.reviewed
	width := c.diary.widthFor(c.passed, elapsed, c.clock)
	c.credit, c.passed, c.reviewed = len(c.Booked), 0, c.clock
	if elapsed <= 0 || c.diary.suits(width) {
		return
	}
	c.diary.restart(c.clock, width)
	c.open = nil
	c.Tree.clear()
	for seat := range c.Booked {
		own := &c.Booked[seat]
		own.At &^= inTree
		switch page := c.diary.pageOf(math.Float64frombits(own.At)); {
		case own.At == NoEvent:
		case page <= c.diary.page:
			c.Tree.Set(seat, own.At, own.Tag)
			own.At |= inTree
		default:
			c.diary.file(*own, page)
		}
	}
}

// Touch reads what a change of a seat's event would.
func (c *Calendar) Touch(seat int) uint64 { return c.Booked[seat].At }

// PageEndsAt returns about the time at which the open page ends.
func (c *Calendar) PageEndsAt() float64 { return c.diary.pageEnd() }

// PagedSeats returns the number of seats, if the calendar has pages.
func (c *Calendar) PagedSeats() int { return len(c.Booked) }
