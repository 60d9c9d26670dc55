package engine

import (
	"math"

	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/sim/internal/lists"
)

// timerKind is what a timer is for. Timers of one instant fire in this order, and
// those of one kind in the order in which they were set. They all follow the ends
// of service of that instant, and precede its arrivals.
type timerKind uint8

const (
	replyDue    timerKind = iota // a reply or a refusal is back at the balancer
	timeoutDue                   // an attempt has had no answer
	incidentDue                  // an incident begins or ends, or the balancer notices that
	lineDue                      // the head of the balancer's line takes a place that has come free
	retryDue                     // a job makes another attempt
	hedgeDue                     // a job sends the pieces that it held back
	landingDue                   // a job reaches its server
	timerKinds
)

// timerID names a timer until it fires or is cancelled. Zero names none.
type timerID = int32

type timer struct {
	at         float64
	serial     int64
	subject    int32   // the record that it is about
	prev, next timerID // in its lane's list
	kind       timerKind
	inHeap     bool
}

// lane has the timers of one kind. They mostly have one delay, and so are set in the
// order in which they are due. Those wait in a list, where setting and cancelling take
// constant time. Only the rest pay for the heap.
type lane struct {
	head, tail timerID
	rest       heap.Heap
	first      timerID
	firstAt    float64
}

// timers is the one queue of everything that is due at a set time.
type timers struct {
	firstAt   float64 // +Inf if there is no timer
	firstKind timerKind
	same      instant
	all       lists.Arena[timer]
	places    heap.Places
	lanes     [timerKinds]lane
	serial    int64
}

func newTimers(same instant) timers {
	// Record 0 is never due, which ends every list with no test for it.
	q := timers{firstAt: math.Inf(1), same: same, all: lists.Arena[timer]{Items: []timer{{at: math.Inf(1)}}}}
	for i := range q.lanes {
		q.lanes[i].firstAt = math.Inf(1)
	}
	return q
}

func (q *timers) set(kind timerKind, at float64, subject int32) timerID {
	q.serial++
	id := q.all.Put(timer{at: at, serial: q.serial, subject: subject, kind: kind})
	all, l := q.all.Items, &q.lanes[kind]
	switch {
	case l.tail == 0:
		l.head, l.tail = id, id
	case all[l.tail].at <= at:
		all[id].prev, all[l.tail].next = l.tail, id
		l.tail = id
	default:
		all[id].inHeap = true
		q.places = lists.Extend(q.places, len(all))
		l.rest.Push(heap.Entry{Key: at, Tie: q.serial, Item: id}, q.places)
	}
	if at < l.firstAt {
		l.first, l.firstAt = id, at
		q.findFirst()
	}
	return id
}

func (q *timers) kindOf(id timerID) timerKind { return q.all.Items[id].kind }

// pop takes the first timer out.
func (q *timers) pop() (kind timerKind, subject int32) {
	kind = q.firstKind
	id := q.lanes[kind].first
	subject = q.all.Items[id].subject
	q.cancel(id)
	return kind, subject
}

func (q *timers) cancel(id timerID) {
	all := q.all.Items
	t := &all[id]
	l := &q.lanes[t.kind]
	if t.inHeap {
		l.rest.Remove(int(q.places[id]), q.places)
	} else {
		l.unlink(t, all)
	}
	q.all.Release(id)
	if id != l.first {
		return
	}
	head := &all[l.head]
	l.first, l.firstAt = l.head, head.at
	if len(l.rest) > 0 && l.rest[0].Before(heap.Entry{Key: head.at, Tie: head.serial}) {
		l.first, l.firstAt = l.rest[0].Item, l.rest[0].Key
	}
	q.findFirst()
}

func (l *lane) unlink(t *timer, all []timer) {
	if t.prev == 0 {
		l.head = t.next
	} else {
		all[t.prev].next = t.next
	}
	if t.next == 0 {
		l.tail = t.prev
	} else {
		all[t.next].prev = t.prev
	}
}

// findFirst lets a later kind go first only if it is due at an earlier instant.
func (q *timers) findFirst() {
	q.firstKind, q.firstAt = 0, q.lanes[0].firstAt
	for kind := timerKind(1); kind < timerKinds; kind++ {
		if at := q.lanes[kind].firstAt; q.same.latest(at) < q.firstAt {
			q.firstKind, q.firstAt = kind, at
		}
	}
}
