package engine

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/lbsim/lbsim/internal/huge"
	"github.com/lbsim/lbsim/sim/internal/lists"
)

// diary files events by time, on pages of one width. Its pages go round, so an event
// that is far ahead is met, and filed again, once in each round. It is the calendar queue
// of Brown ("Calendar Queues"), with pages that stay unsorted until they are opened.
type diary struct {
	events         int // what a page should hold
	origin         float64
	width, perTime float64
	page           int64 // the open one, counted from origin

	// A page is a chain of sheets, all full but the last.
	tails   []int32   // by page: the line after its last event; 0 if it has none
	lines   []booking // sheet after sheet, from sheet 1
	earlier []int32   // by sheet: the tail of its page before it
	free    []int32   // sheets

	taken, sorted []booking
	starts        []int32
}

const sheet = 32 // lines

// newDiary returns one whose first page has no end.
func newDiary(seats int) diary {
	events := min(128, seats/32)
	pages := 1 << bits.Len(uint(4*seats/events))
	return diary{events: events, width: math.Inf(1), tails: make([]int32, pages), starts: make([]int32, 2*events+1)}
}

func (d *diary) restart(origin, width float64) {
	d.origin, d.width, d.perTime, d.page = origin, width, 1/width, 0
	d.lines, d.earlier, d.free = huge.Grow(d.lines[:0], sheet), append(d.earlier[:0], 0), d.free[:0]
	clear(d.tails)
}

func (d *diary) pageOf(at float64) int64 {
	const last = 1 << 60
	if pages := (at - d.origin) * d.perTime; pages < last {
		return int64(pages)
	}
	return last
}

// pageEnd returns a time that is before every event of later pages, whatever the rounding.
func (d *diary) pageEnd() float64 { return d.origin + (float64(d.page)+0.99)*d.width }

func (d *diary) file(event booking, page int64) {
	tail := &d.tails[page&int64(len(d.tails)-1)]
	line := *tail
	if line%sheet == 0 {
		line = d.newSheet(line)
	}
	d.lines[line], *tail = event, line+1
}

// newSheet returns the first line of a sheet that follows some tail.
func (d *diary) newSheet(tail int32) int32 {
	if len(d.free) == 0 {
		d.free, d.earlier = append(d.free, int32(len(d.earlier))), append(d.earlier, 0)
		d.lines = huge.Grow(d.lines, sheet)
	}
	number := d.free[len(d.free)-1]
	d.free, d.earlier[number] = d.free[:len(d.free)-1], tail
	return number * sheet
}

// turn opens the next page, and returns its events in no order.
func (d *diary) turn() []booking {
	d.page++
	tail := &d.tails[d.page&int64(len(d.tails)-1)]
	d.taken = d.taken[:0]
	for *tail != 0 {
		number := (*tail - 1) / sheet
		d.taken = append(d.taken, d.lines[number*sheet:*tail]...)
		*tail, d.free = d.earlier[number], append(d.free, number)
	}
	return d.taken
}

// sort returns those of a page's events that are of this round, in order, and files the
// others again. It deals them into narrow bins, after which few are out of place.
func (d *diary) sort(events []booking) []booking {
	starts, bins := d.starts, len(d.starts)-1
	origin, perTime, page := d.origin, d.perTime, float64(d.page)
	bin := func(event booking) int {
		within := (math.Float64frombits(event.at)-origin)*perTime - page
		return min(bins-1, max(0, int(within*float64(bins))))
	}
	clear(starts)
	due := events[:0]
	for _, event := range events {
		if own := d.pageOf(math.Float64frombits(event.at)); own > d.page {
			d.file(event, own)
			continue
		}
		due = append(due, event)
		starts[bin(event)+1]++
	}
	sum, fullest := int32(0), int32(0)
	for i, n := range starts {
		sum, fullest = sum+n, max(fullest, n)
		starts[i] = sum
	}
	d.sorted = lists.Extend(d.sorted, len(due))
	sorted := d.sorted[:len(due)]
	for _, event := range due {
		start := &starts[bin(event)]
		sorted[*start] = event
		*start++
	}
	if fullest > 32 {
		slices.SortStableFunc(sorted, func(a, b booking) int { return cmp.Compare(a.at, b.at) })
		return sorted
	}
	for i := 1; i < len(sorted); i++ {
		for j := i; j > 0 && sorted[j].at < sorted[j-1].at; j-- {
			sorted[j], sorted[j-1] = sorted[j-1], sorted[j]
		}
	}
	return sorted
}
