package engine

import (
	"math"

	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/internal/huge"
	"github.com/lbsim/lbsim/sim/internal/lists"
)

// timerKind is what a timer is for. Timers of one instant fire in this order, and
// those of one kind in the order in which they were set. They all follow the ends
// of service of that instant, and precede its arrivals.
type timerKind uint8

const (
	noTimer     timerKind = iota
	replyDue              // a reply or a refusal is back at the balancer
	timeoutDue            // an attempt has had no answer
	incidentDue           // an incident begins or ends, or the balancer notices that
	lineDue               // the head of the balancer's line takes a place that has come free
	retryDue              // a job makes another attempt
	hedgeDue              // a job sends the pieces that it held back
	landingDue            // a job reaches its server
	timerKinds
)

// messages has a bit for each kind that every job has, where there is a network.
const messages uint = 1<<replyDue | 1<<landingDue

// timerID names a timer that is set, by its serial number in its lane and its kind. Zero names none.
type timerID int64

func (id timerID) kind() timerKind { return timerKind(id) }

// timers is the one queue of everything that is due at a set time. A timer is about a
// subject, which is the number of some record. A subject has at most one of each kind.
type timers struct {
	first   due
	between due // the first of the kinds between replies and landings, which seldom changes
	lanes   [timerKinds]lane
	same    instant
}

// due is the first timer of some lanes. Its times are bits, which compare with no branch.
type due struct {
	at     uint64 // noEvent if there is no timer
	latest uint64 // the earliest end of a first timer's instant
	kind   uint64
}

// or returns the first of two. A later kind goes before another only if it is due at an earlier instant.
func (d due) or(later due) due {
	if later.latest < d.at {
		d.at, d.kind = later.at, later.kind
	}
	d.latest = min(d.latest, later.latest)
	return d
}

// lane has the timers of one kind. They mostly have one delay, and so are set in the
// order in which they are due. Those wait in a ring, where setting and cancelling take
// constant time. Only the rest pay for the heap.
type lane struct {
	due
	first        int64 // its serial number
	firstSubject int32

	// Every timer takes the place in the ring that its serial number gives. The one at
	// head is live, unless head is next.
	ring       []timer
	live       []bool // apart, so that cancelling touches little memory
	head, next int64
	inRing     int
	lastAt     float64
	rest       heap.Heap
	places     heap.Places
}

type timer struct {
	at      float64
	subject int32
}

func newTimers(same instant) timers {
	none := due{at: noEvent, latest: noEvent}
	q := timers{first: none, between: none, same: same}
	for kind := range q.lanes {
		q.lanes[kind].due = due{noEvent, noEvent, uint64(kind)}
	}
	return q
}

func (l *lane) place(serial int64) int { return int(serial) & (len(l.ring) - 1) }

func (q *timers) set(kind timerKind, at float64, subject int32) timerID {
	l := &q.lanes[kind%timerKinds]
	// Mostly there is room in the ring, behind timers that are due no later.
	if serial := l.next; at >= l.lastAt && l.inRing > 0 && int(serial-l.head) < len(l.ring) {
		place := l.place(serial)
		l.ring[place], l.live[place], l.lastAt = timer{at, subject}, true, at
		l.next, l.inRing = serial+1, l.inRing+1
		return timerID(serial<<8) | timerID(kind)
	}
	return q.setAny(kind, at, subject)
}

func (q *timers) setAny(kind timerKind, at float64, subject int32) timerID {
	l := &q.lanes[kind]
	if int(l.next-l.head) == len(l.ring) {
		l.makeRoom()
	}
	serial, place := l.next, l.place(l.next)
	l.next++
	if at >= l.lastAt || l.inRing == 0 {
		l.ring[place], l.live[place], l.lastAt = timer{at, subject}, true, at
		l.inRing++
	} else {
		l.live[place] = false
		l.putAside(timer{at, subject}, serial)
	}
	if math.Float64bits(at) < l.at {
		q.setFirst(l, timer{at, subject}, serial)
	}
	return timerID(serial<<8) | timerID(kind)
}

func (l *lane) putAside(t timer, serial int64) {
	l.places = lists.Extend(l.places, int(t.subject)+1)
	l.rest.Push(heap.Entry{Key: t.at, Tie: serial, Item: t.subject}, l.places)
}

// makeRoom frees places in a ring that is full. If few of its timers are live, the oldest go
// to the heap, so that one which stays for long does not make the ring grow with time.
func (l *lane) makeRoom() {
	if 8*l.inRing < len(l.ring) {
		l.putAside(l.ring[l.place(l.head)], l.head)
		l.leaveRing(l.head)
		return
	}
	old := *l
	size := max(64, 2*len(l.ring))
	l.ring, l.live = huge.Make[timer](size, size), make([]bool, size)
	for serial := l.head; serial < l.next; serial++ {
		l.ring[l.place(serial)], l.live[l.place(serial)] = old.ring[old.place(serial)], old.live[old.place(serial)]
	}
}

func (l *lane) leaveRing(serial int64) {
	l.live[l.place(serial)] = false
	l.inRing--
	if serial == l.head {
		for serial++; serial < l.next && !l.live[l.place(serial)]; {
			serial++
		}
		l.head = serial
	}
}

// pop takes the first timer out.
func (q *timers) pop() (kind timerKind, subject int32) {
	kind = timerKind(q.first.kind)
	l := &q.lanes[kind%timerKinds]
	subject = l.firstSubject
	// Mostly it is a message, no timer is aside, and the next in the ring is live.
	next := l.head + 1
	if place := l.place(next); messages>>(kind%timerKinds)&1 != 0 && len(l.rest) == 0 && next < l.next && l.live[place] {
		l.head = next
		l.inRing--
		l.setFirst(l.ring[place], next, q.same)
		q.findFirst()
	} else {
		q.remove(l, l.first, subject)
	}
	return kind, subject
}

func (q *timers) cancel(id timerID, subject int32) {
	l, serial := &q.lanes[id.kind()], int64(id>>8)
	if serial > l.head && len(l.rest) == 0 { // as most timeouts are
		l.live[l.place(serial)] = false
		l.inRing--
		return
	}
	q.remove(l, serial, subject)
}

func (q *timers) remove(l *lane, serial int64, subject int32) {
	if serial >= l.head && (len(l.rest) == 0 || l.live[l.place(serial)]) {
		l.leaveRing(serial)
	} else {
		l.rest.Remove(int(l.places[subject]), l.places)
	}
	if serial != l.first {
		return
	}
	first := heap.Entry{Key: math.Inf(1)}
	if l.inRing > 0 {
		t := l.ring[l.place(l.head)]
		first = heap.Entry{Key: t.at, Tie: l.head, Item: t.subject}
	}
	if len(l.rest) > 0 && l.rest[0].Before(first) {
		first = l.rest[0]
	}
	q.setFirst(l, timer{first.Key, first.Item}, first.Tie)
}

// setFirst records a lane's first timer.
func (q *timers) setFirst(l *lane, t timer, serial int64) {
	l.setFirst(t, serial, q.same)
	if messages>>l.kind&1 == 0 {
		q.between = q.lanes[replyDue+1].due
		for kind := replyDue + 2; kind < landingDue; kind++ {
			q.between = q.between.or(q.lanes[kind].due)
		}
	}
	q.findFirst()
}

func (l *lane) setFirst(t timer, serial int64, same instant) {
	l.first, l.firstSubject, l.at, l.latest = serial, t.subject, math.Float64bits(t.at), math.Float64bits(same.latest(t.at))
}

func (q *timers) findFirst() { q.first = q.lanes[replyDue].or(q.between).or(q.lanes[landingDue].due) }

// soon appends the subjects of most timers of a kind that are due before a time that is near.
func (q *timers) soon(subjects []int32, kind timerKind, before float64) []int32 {
	const most = 512
	l := &q.lanes[kind]
	for serial := l.head; serial < min(l.next, l.head+most) && l.ring[l.place(serial)].at < before; serial++ {
		if l.live[l.place(serial)] {
			subjects = append(subjects, l.ring[l.place(serial)].subject)
		}
	}
	return subjects
}

// waiting returns how many timers are set.
func (q *timers) waiting() (timers int) {
	for kind := range q.lanes {
		timers += q.lanes[kind].inRing + len(q.lanes[kind].rest)
	}
	return timers
}
