package engine

import (
	"math"

	"github.com/lbsim/lbsim/internal/huge"
)

// calendar has the next end of service of each seat, which is a server or a slot.
//
// With few seats it is a tournament. With many, a path through that is long and out of
// the cache, so events are filed by time on the pages of a diary, and a page is sorted when
// its turn comes. The tournament then has only what is booked for the open page. An event
// that is moved stays on its page, and is passed over.
type calendar struct {
	top  *booking // the earliest event
	tree tournament

	booked []booking // by seat, with inTree set in its time; nil with few seats
	busy   int       // the seats that have an event
	diary  diary[uint64]
	open   []booking // what is left of the open page
	next   booking   // what top points to

	// The width of a page follows the rate of events, which is reviewed when the credit is spent.
	credit, passed  int
	clock, reviewed float64
}

const (
	diaryFrom = 2048 // seats
	inTree    = 1 << 63
	// pageEnd is the tag of an event of the calendar's own, for which the loop calls turn.
	pageEnd = -1
)

// newCalendar returns one with no event. With pages, the low half of each tag must be its seat.
func newCalendar(seats int, pages bool) *calendar {
	c := &calendar{tree: newTournament(seats)}
	c.top = &c.tree[1]
	if pages && seats >= diaryFrom {
		c.booked = huge.Make[booking](seats, seats)
		copy(c.booked, c.tree.leaves())
		c.diary.resize(seats, min(mostOnPage, seats/32))
		c.diary.width, c.credit = math.Inf(1), seats // the first page has no end
		c.next.at, c.top = noEvent, &c.next
	}
	return c
}

// first returns the earliest event; its time is +Inf if there is none.
func (c *calendar) first() (tag int, at float64) {
	return int(c.top.tag), math.Float64frombits(c.top.at)
}

// at returns the time of a seat's event.
func (c *calendar) at(seat int) float64 {
	if c.booked == nil {
		return math.Float64frombits(c.tree.leaves()[seat].at)
	}
	return math.Float64frombits(c.booked[seat].at &^ inTree)
}

// set books a seat's event, in place of any that it had. +Inf books none.
func (c *calendar) set(seat int, when float64, tag int) {
	if c.booked == nil {
		c.tree.set(seat, math.Float64bits(when), uint64(tag))
	} else {
		c.setOnPage(seat, when, tag)
	}
}

func (c *calendar) setOnPage(seat int, when float64, tag int) {
	event := booking{math.Float64bits(when), uint64(tag)}
	own := &c.booked[seat]
	before := own.at
	if before&^inTree == event.at && own.tag == event.tag {
		return
	}
	*own = event
	c.busy += int(less(event.at, noEvent)) - int(less(before&^inTree, noEvent))
	page := c.diary.pageOf(when)
	switch {
	case page <= c.diary.page:
		c.tree.set(seat, event.at, event.tag)
		own.at |= inTree
		c.credit--
	case before&inTree != 0:
		c.tree.set(seat, noEvent, 0)
	}
	if page > c.diary.page && event.at != noEvent {
		c.diary.file(event, page)
	}
	switch wasFirst := before&^inTree == c.next.at; {
	case wasFirst && before != noEvent:
		c.passed, c.clock = c.passed+1, math.Float64frombits(c.next.at)
		c.findNext()
	case wasFirst || page <= c.diary.page || c.busy == 0:
		c.findNext()
	}
}

func (c *calendar) stands(event booking) bool { return c.booked[uint32(event.tag)] == event }

func (c *calendar) findNext() {
	if c.credit < 0 {
		c.review()
	}
	open := c.open
	for len(open) > 0 && !c.stands(open[0]) {
		open = open[1:]
	}
	c.open = open
	switch {
	case len(open) > 0 && open[0].at <= c.tree[1].at:
		c.next = open[0]
	case c.tree[1].at != noEvent || c.busy == 0:
		c.next = c.tree[1]
	default:
		c.next = booking{math.Float64bits(c.diary.pageEnd()), math.MaxUint64}
	}
}

// turn opens the next page, and returns its events. They are good until the next call.
func (c *calendar) turn() []booking {
	c.clock = max(c.clock, c.diary.pageEnd())
	events := c.diary.turn()
	c.credit -= turnCost + len(events)
	kept := 0
	for _, event := range events {
		events[kept] = event
		own := c.booked[uint32(event.tag)]
		kept += int(less((own.at^event.at)|(own.tag^event.tag), 1))
	}
	c.open = c.diary.sort(events[:kept])
	c.findNext()
	return c.open
}

// review files all events anew if the pages are far too wide or too narrow. That takes
// a step for each seat, and so is done only after as much other work.
func (c *calendar) review() {
	elapsed := c.clock - c.reviewed
	width := c.diary.widthFor(c.passed, elapsed, c.clock)
	c.credit, c.passed, c.reviewed = len(c.booked), 0, c.clock
	if elapsed <= 0 || c.diary.suits(width) {
		return
	}
	c.diary.restart(c.clock, width)
	c.open = nil
	c.tree.clear()
	for seat := range c.booked {
		own := &c.booked[seat]
		own.at &^= inTree
		switch page := c.diary.pageOf(math.Float64frombits(own.at)); {
		case own.at == noEvent:
		case page <= c.diary.page:
			c.tree.set(seat, own.at, own.tag)
			own.at |= inTree
		default:
			c.diary.file(*own, page)
		}
	}
}

// touch reads what a change of a seat's event would.
func (c *calendar) touch(seat int) uint64 { return c.booked[seat].at }
