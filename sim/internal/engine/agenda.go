package engine

import (
	"math"

	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/sim/internal/lists"
)

// agenda has the ends of all jobs that are present, where those are settled on arrival. Unlike
// a calendar's, its events are never moved, so it needs no record of a server. Equal times come in no fixed order.
type agenda struct {
	next  dated[sentJob] // the earliest; its server is pageEnd if the loop must call turn
	diary diary[sentJob]
	open  []dated[sentJob] // the open page
	read  int              // how many of those are done

	// What was added for the open page after it had been sorted, where much of it was left.
	late     heap.Heap
	lateJobs lists.Arena[sentJob]
	places   heap.Places

	count, peak int

	// The pages follow the number and the rate of events, which are reviewed when the credit is spent.
	credit, added, countThen int
	reviewed                 float64
}

// sentJob is what the end of a job needs of it.
type sentJob struct {
	arrival        float64
	server, sender int32
}

// newAgenda returns an empty one, with pages for a first guess at its jobs and at how long each stays.
func newAgenda(jobs int, stay float64) *agenda {
	a := &agenda{next: dated[sentJob]{at: noEvent}}
	a.resize(jobs)
	a.diary.restart(0, a.diary.widthFor(jobs, stay, 0))
	a.credit = fewestPlanned + jobs
	return a
}

const (
	fewestPlanned = 256 // jobs
	fewestOnPage  = 32  // events that a page is made for
	mostShifted   = 64  // events of the open page, to make room for one
)

func (a *agenda) resize(jobs int) {
	a.diary.resize(max(fewestPlanned, jobs), min(mostOnPage, max(fewestOnPage, jobs/8)))
}

// add books the end of a job that arrives now.
func (a *agenda) add(end, now float64, job sentJob) {
	a.count++
	a.added++
	event := dated[sentJob]{math.Float64bits(end), job}
	switch page := a.diary.pageOf(end); {
	case page > a.diary.page && a.next.at != noEvent:
		a.diary.file(event, page)
	case page <= a.diary.page && len(a.late) == 0 && len(a.open) < min(cap(a.open), a.read+mostShifted):
		a.insert(event)
	default:
		a.put(event)
		a.credit -= turnCost
		a.review(now)
		a.findNext()
	}
}

// insert puts an event in its place on the open page.
func (a *agenda) insert(event dated[sentJob]) {
	a.open = a.open[:len(a.open)+1]
	left := a.open[a.read:]
	i := len(left) - 1
	for ; i > 0 && left[i-1].at > event.at; i-- {
		left[i] = left[i-1]
	}
	left[i] = event
	a.next = left[0]
}

func (a *agenda) put(event dated[sentJob]) {
	at := math.Float64frombits(event.at)
	if page := a.diary.pageOf(at); page > a.diary.page {
		a.diary.file(event, page)
		return
	}
	id := a.lateJobs.Put(event.tag)
	a.places = lists.Extend(a.places, int(id)+1)
	a.late.Push(heap.Entry{Key: at, Item: id}, a.places)
}

// pop takes the next event out.
func (a *agenda) pop() {
	a.count--
	if len(a.late) == 0 && a.read+1 < len(a.open) {
		a.read++
		a.next = a.open[a.read]
		return
	}
	a.popAny()
}

func (a *agenda) popAny() {
	if a.read < len(a.open) && a.open[a.read].at == a.next.at {
		a.read++
	} else {
		a.lateJobs.Release(a.late.Remove(0, a.places).Item)
	}
	a.findNext()
}

func (a *agenda) findNext() {
	switch {
	case a.read < len(a.open) && (len(a.late) == 0 || a.open[a.read].at <= math.Float64bits(a.late[0].Key)):
		a.next = a.open[a.read]
	case len(a.late) > 0:
		a.next = dated[sentJob]{math.Float64bits(a.late[0].Key), a.lateJobs.Items[a.late[0].Item]}
	case a.count > 0:
		a.next = dated[sentJob]{math.Float64bits(a.diary.pageEnd()), sentJob{server: pageEnd}}
	default:
		a.next = dated[sentJob]{at: noEvent}
	}
}

// turn opens the next page, and returns its events. They are good until the next call.
func (a *agenda) turn() []dated[sentJob] {
	now, events := a.diary.pageEnd(), a.diary.turn()
	a.open, a.read = a.diary.sort(events), 0
	a.credit -= turnCost + len(events)
	a.peak = max(a.peak, a.count)
	a.review(now)
	a.findNext()
	return a.open
}

// review files all events anew if the pages are far too wide, too narrow or too few. That takes
// a step for each event and page, and so is done only after as much other work.
func (a *agenda) review(now float64) {
	if a.credit >= 0 {
		return
	}
	d, elapsed := &a.diary, now-a.reviewed
	moves := a.added + (a.countThen-a.count)/2 // the mean of the jobs that came and that went
	a.credit, a.added, a.countThen, a.reviewed = fewestPlanned+a.count+len(d.tails), 0, a.count, now
	room := len(d.tails) * d.events
	if elapsed <= 0 || d.suits(d.widthFor(moves, elapsed, now)) && 2*a.count < room {
		return
	}
	all := append(make([]dated[sentJob], 0, a.count), a.open[a.read:]...)
	for _, entry := range a.late {
		all = append(all, dated[sentJob]{math.Float64bits(entry.Key), a.lateJobs.Items[entry.Item]})
		a.lateJobs.Release(entry.Item)
	}
	for page := range d.tails {
		all = d.take(all, &d.tails[page])
	}
	a.open, a.read, a.late = nil, 0, a.late[:0]
	if 2*a.count >= room {
		a.resize(a.count)
	}
	d.restart(now, d.widthFor(moves, elapsed, now))
	for _, event := range all {
		a.put(event)
	}
}
