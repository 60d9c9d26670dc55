package engine

import "math"

// timerKind is what a timer is for. Timers of one instant fire in this order, and
// those of one kind in the order in which they were set. They all follow the ends
// of service of that instant, and precede its arrivals.
type timerKind uint8

const (
	hedgeDue timerKind = iota // a job sends the pieces that it held back
	timerKinds
)

// timerID names a timer until it fires or is cancelled. Zero names none.
type timerID = int32

type timer struct {
	at      float64
	order   uint64 // the kind, and then a serial number
	subject int32  // the record that it is about
	// A timer is in its kind's lane between prev and next, or else in the heap at place.
	prev, next timerID
	place      int32 // from 1; zero in a lane
}

const kindShift = 56

func (t *timer) kind() timerKind { return timerKind(t.order >> kindShift) }

func (t *timer) before(other *timer) bool {
	return t.at < other.at || t.at == other.at && t.order < other.order
}

// timers is the one queue of everything that is due at a set time.
//
// Timers of one kind mostly have one delay, so they are set in the order in which
// they are due. Those wait in a list for their kind, its lane, where setting and
// cancelling take constant time. Only the rest pay for the heap.
type timers struct {
	firstAt float64 // +Inf if there is no timer
	first   timerID
	all     arena[timer]
	lanes   [timerKinds]struct{ head, tail timerID }
	heap    []timerID // heap[0] is unused
	serial  uint64
}

func newTimers() timers {
	// Record 0 is never due, which ends every lane with no test for it.
	return timers{firstAt: math.Inf(1), all: arena[timer]{items: []timer{{at: math.Inf(1)}}}, heap: make([]timerID, 1)}
}

func (q *timers) set(kind timerKind, at float64, subject int32) timerID {
	q.serial++
	id := q.all.take(timer{at: at, order: uint64(kind)<<kindShift | q.serial, subject: subject})
	all, lane := q.all.items, &q.lanes[kind]
	switch {
	case lane.tail == 0:
		lane.head, lane.tail = id, id
	case all[lane.tail].at <= at:
		all[id].prev, all[lane.tail].next = lane.tail, id
		lane.tail = id
	default:
		q.heap = append(q.heap, id)
		q.settle(int32(len(q.heap)-1), id)
	}
	if all[id].before(&all[q.first]) {
		q.first, q.firstAt = id, at
	}
	return id
}

// pop takes the first timer out.
func (q *timers) pop() (kind timerKind, subject int32) {
	t := q.all.items[q.first]
	q.cancel(q.first)
	return t.kind(), t.subject
}

func (q *timers) cancel(id timerID) {
	if t := &q.all.items[id]; t.place == 0 {
		q.leaveLane(t)
	} else {
		last := q.heap[len(q.heap)-1]
		q.heap = q.heap[:len(q.heap)-1]
		if last != id {
			q.settle(t.place, last)
		}
	}
	q.all.release(id)
	if id == q.first {
		q.findFirst()
	}
}

func (q *timers) leaveLane(t *timer) {
	lane := &q.lanes[t.kind()]
	if t.prev == 0 {
		lane.head = t.next
	} else {
		q.all.items[t.prev].next = t.next
	}
	if t.next == 0 {
		lane.tail = t.prev
	} else {
		q.all.items[t.next].prev = t.prev
	}
}

func (q *timers) findFirst() {
	all, first := q.all.items, timerID(0)
	if len(q.heap) > 1 {
		first = q.heap[1]
	}
	for _, lane := range &q.lanes {
		if all[lane.head].before(&all[first]) {
			first = lane.head
		}
	}
	q.first, q.firstAt = first, all[first].at
}

// settle fills the hole at a place of the heap with a timer, moving it up or down as needed.
func (q *timers) settle(place int32, id timerID) {
	all, heap := q.all.items, q.heap
	moved := &all[id]
	fill := func(from int32) {
		heap[place] = heap[from]
		all[heap[place]].place = place
		place = from
	}
	for place > 1 && moved.before(&all[heap[place/2]]) {
		fill(place / 2)
	}
	for child := 2 * place; int(child) < len(heap); child = 2 * place {
		if int(child)+1 < len(heap) && all[heap[child+1]].before(&all[heap[child]]) {
			child++
		}
		if !all[heap[child]].before(moved) {
			break
		}
		fill(child)
	}
	heap[place], moved.place = id, place
}
