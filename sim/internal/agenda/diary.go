package agenda

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/lbsim/lbsim/internal/huge"
	"github.com/lbsim/lbsim/internal/lists"
)

// dated is an event. Times are not negative, so they are kept as bits, which compare as they do.
type dated[T any] struct {
	At  uint64
	Tag T
}

// diary files events by time, on pages of one width. Its pages go round, so an event
// that is far ahead is met, and filed again, once in each round. It is the calendar queue
// of Brown ("Calendar Queues"), with pages that stay unsorted until they are opened.
type diary[T any] struct {
	events         int // what a page should hold
	origin         float64
	width, perTime float64
	page           int64 // the open one, counted from origin

	// A page is a chain of sheets, all full but the last.
	tails   []int32    // by page: the line after its last event; 0 if it has none
	lines   []dated[T] // sheet after sheet, from sheet 1
	earlier []int32    // by sheet: the tail of its page before it
	free    []int32    // sheets

	taken, sorted []dated[T]
	starts        []int32  // by bin
	bins          []uint16 // by event
}

const (
	sheet      = 32  // lines
	mostOnPage = 128 // events that a page is made for
	turnCost   = 8   // in events
)

// resize makes an empty diary fit for some number of events, of which a page should hold a few.
func (d *diary[T]) resize(all, onPage int) {
	d.events, d.tails, d.starts = onPage, make([]int32, 1<<bits.Len(uint(4*all/onPage))), make([]int32, 2*onPage+1)
}

func (d *diary[T]) restart(origin, width float64) {
	d.origin, d.width, d.perTime, d.page = origin, width, 1/width, 0
	d.lines, d.earlier, d.free = huge.Grow(d.lines[:0], sheet), append(d.earlier[:0], 0), d.free[:0]
	clear(d.tails)
}

func (d *diary[T]) pageOf(at float64) int64 {
	const last = 1 << 60
	if pages := (at - d.origin) * d.perTime; pages < last {
		return int64(pages)
	}
	return last
}

// pageEnd returns a time that is before every event of later pages, whatever the rounding.
func (d *diary[T]) pageEnd() float64 { return d.origin + (float64(d.page)+0.99)*d.width }

func (d *diary[T]) file(event dated[T], page int64) {
	tail := &d.tails[page&int64(len(d.tails)-1)]
	line := *tail
	if line%sheet == 0 {
		line = d.newSheet(line)
	}
	d.lines[line], *tail = event, line+1
}

// newSheet returns the first line of a sheet that follows some tail.
func (d *diary[T]) newSheet(tail int32) int32 {
	if len(d.free) == 0 {
		d.free, d.earlier = append(d.free, int32(len(d.earlier))), append(d.earlier, 0)
		d.lines = huge.Grow(d.lines, sheet)
	}
	number := d.free[len(d.free)-1]
	d.free, d.earlier[number] = d.free[:len(d.free)-1], tail
	return number * sheet
}

// turn opens the next page, and returns its events in no order.
func (d *diary[T]) turn() []dated[T] {
	d.page++
	d.taken = d.take(d.taken[:0], &d.tails[d.page&int64(len(d.tails)-1)])
	return d.taken
}

// take moves a page's events to the end of a list.
func (d *diary[T]) take(list []dated[T], tail *int32) []dated[T] {
	for *tail != 0 {
		number := (*tail - 1) / sheet
		list = append(list, d.lines[number*sheet:*tail]...)
		*tail, d.free = d.earlier[number], append(d.free, number)
	}
	return list
}

// widthFor returns the width of page that suits a rate of events, at some time.
func (d *diary[T]) widthFor(events int, elapsed, now float64) float64 {
	// A page must be far wider than the rounding of its times.
	return max(float64(d.events)*elapsed/float64(max(1, events)), 1e-9*now, 1e-200)
}

// suits reports whether the pages are within a factor of 2 of a width.
func (d *diary[T]) suits(width float64) bool { return width > d.width/2 && width < 2*d.width }

// sort returns those of a page's events that are of this round, in order and with room for more. It
// files the others again. It deals them into narrow bins, after which few are out of place.
func (d *diary[T]) sort(events []dated[T]) []dated[T] {
	d.bins, d.sorted = lists.Extend(d.bins, len(events)), lists.Extend(d.sorted, len(events)+3*d.events)
	starts, bins, sorted := d.starts, d.bins[:len(events)], d.sorted[:len(events)]
	d.count(events, bins)
	sum, fullest := int32(0), int32(0)
	for i, n := range starts {
		starts[i] = sum
		sum, fullest = sum+n, max(fullest, n)
	}
	due := starts[len(starts)-1]
	for i, bin := range bins {
		sorted[starts[bin]] = events[i]
		starts[bin]++
	}
	for _, event := range sorted[due:] {
		d.file(event, d.pageOf(math.Float64frombits(event.At)))
	}
	sorted = sorted[:due]
	if fullest > 32 {
		slices.SortStableFunc(sorted, func(a, b dated[T]) int { return cmp.Compare(a.At, b.At) })
		return sorted
	}
	for i := 1; i < len(sorted); i++ {
		for j := i; j > 0 && sorted[j].At < sorted[j-1].At; j-- {
			sorted[j], sorted[j-1] = sorted[j-1], sorted[j]
		}
	}
	return sorted
}

// count finds the bin of each event, and the number in each bin. The last has those of later rounds.
func (d *diary[T]) count(events []dated[T], bins []uint16) {
	counts, origin, perTime, page := d.starts, d.origin, d.perTime, float64(d.page)
	clear(counts)
	last := len(counts) - 1
	for i := range bins {
		bin := last
		if within := float64((math.Float64frombits(events[i].At)-origin)*perTime) - page; within < 1 {
			bin = int(within * float64(last))
		}
		bins[i] = uint16(bin)
		counts[bin]++
	}
}
