package agenda

import (
	"math"

	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/internal/lists"
)

// Ends has the ends of all jobs that are present, where those are settled on arrival. Unlike
// a calendar's, its events are never moved, so it needs no record of a server. Equal times come in no fixed order.
type Ends struct {
	Next  dated[SentJob] // the earliest; its server is pageEnd if the loop must call turn
	diary diary[SentJob]
	open  []dated[SentJob] // the open page
	read  int              // how many of those are done

	// What was added for the open page after it had been sorted, where much of it was left.
	late     heap.Heap
	lateJobs lists.Arena[SentJob]
	places   heap.Places

	Count, Peak int

	// The pages follow the number and the rate of events, which are reviewed when the credit is spent.
	credit, added, countThen int
	reviewed                 float64
}

// SentJob is what the end of a job needs of it.
type SentJob struct {
	Arrival        float64
	Server, Sender int32
}

// NewEnds returns an empty one, with pages for a first guess at its jobs and at how long each stays.
func NewEnds(jobs int, stay float64) *Ends {
	a := &Ends{Next: dated[SentJob]{At: NoEvent}}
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

func (a *Ends) resize(jobs int) {
	a.diary.resize(max(fewestPlanned, jobs), min(mostOnPage, max(fewestOnPage, jobs/8)))
}

// Add books the end of a job that arrives now.
func (a *Ends) Add(end, now float64, job SentJob) {
	a.Count++
	a.added++
	event := dated[SentJob]{math.Float64bits(end), job}
	switch page := a.diary.pageOf(end); {
	case page > a.diary.page && a.Next.At != NoEvent:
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
func (a *Ends) insert(event dated[SentJob]) {
	a.open = a.open[:len(a.open)+1]
	left := a.open[a.read:]
	i := len(left) - 1
	for ; i > 0 && left[i-1].At > event.At; i-- {
		left[i] = left[i-1]
	}
	left[i] = event
	a.Next = left[0]
}

func (a *Ends) put(event dated[SentJob]) {
	at := math.Float64frombits(event.At)
	if page := a.diary.pageOf(at); page > a.diary.page {
		a.diary.file(event, page)
		return
	}
	id := a.lateJobs.Put(event.Tag)
	a.places = lists.Extend(a.places, int(id)+1)
	a.late.Push(heap.Entry{Key: at, Item: id}, a.places)
}

// Pop takes the next event out.
func (a *Ends) Pop() {
	a.Count--
	if len(a.late) == 0 && a.read+1 < len(a.open) {
		a.read++
		a.Next = a.open[a.read]
		return
	}
	a.popAny()
}

func (a *Ends) popAny() {
	if a.read < len(a.open) && a.open[a.read].At == a.Next.At {
		a.read++
	} else {
		a.lateJobs.Release(a.late.Remove(0, a.places).Item)
	}
	a.findNext()
}

func (a *Ends) findNext() {
	switch {
	case a.read < len(a.open) && (len(a.late) == 0 || a.open[a.read].At <= math.Float64bits(a.late[0].Key)):
		a.Next = a.open[a.read]
	case len(a.late) > 0:
		a.Next = dated[SentJob]{math.Float64bits(a.late[0].Key), a.lateJobs.Items[a.late[0].Item]}
	case a.Count > 0:
		a.Next = dated[SentJob]{math.Float64bits(a.diary.pageEnd()), SentJob{Server: PageEnd}}
	default:
		a.Next = dated[SentJob]{At: NoEvent}
	}
}

// Turn opens the next page, and returns its events. They are good until the next call.
func (a *Ends) Turn() []dated[SentJob] {
	now, events := a.diary.pageEnd(), a.diary.turn()
	a.open, a.read = a.diary.sort(events), 0
	a.credit -= turnCost + len(events)
	a.Peak = max(a.Peak, a.Count)
	a.review(now)
	a.findNext()
	return a.open
}

// review files all events anew if the pages are far too wide, too narrow or too few. That takes
// a step for each event and page, and so is done only after as much other work.
func (a *Ends) review(now float64) {
	if a.credit >= 0 {
		return
	}
	d, elapsed := &a.diary, now-a.reviewed
	moves := a.added + (a.countThen-a.Count)/2 // the mean of the jobs that came and that went
	a.credit, a.added, a.countThen, a.reviewed = fewestPlanned+a.Count+len(d.tails), 0, a.Count, now
	room := len(d.tails) * d.events
	if elapsed <= 0 || d.suits(d.widthFor(moves, elapsed, now)) && 2*a.Count < room {
		return
	}
	all := append(make([]dated[SentJob], 0, a.Count), a.open[a.read:]...)
	for _, entry := range a.late {
		all = append(all, dated[SentJob]{math.Float64bits(entry.Key), a.lateJobs.Items[entry.Item]})
		a.lateJobs.Release(entry.Item)
	}
	for page := range d.tails {
		all = d.take(all, &d.tails[page])
	}
	a.open, a.read, a.late = nil, 0, a.late[:0]
	if 2*a.Count >= room {
		a.resize(a.Count)
	}
	d.restart(now, d.widthFor(moves, elapsed, now))
	for _, event := range all {
		a.put(event)
	}
}
