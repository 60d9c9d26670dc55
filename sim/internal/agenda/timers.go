package agenda

import (
	"math"
	"math/bits"

	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/internal/huge"
	"github.com/lbsim/lbsim/internal/lists"
)

// TimerKind is what a timer is for. Timers of one instant fire in this order, and
// those of one kind in the order in which they were set. They all follow the ends
// of service of that instant, and precede its arrivals.
type TimerKind uint8

// The kinds.
const (
	noTimer       TimerKind = iota
	ReplyDue                // a reply or a refusal is back at the balancer
	PauseDue                // a job has done with a wait at its server
	TimeoutDue              // an attempt has had no answer
	ActorDue                // an actor acts: an incident begins or ends, say
	LineDue                 // the head of the balancer's line takes a place that has come free
	ExpiryDue               // an attempt has waited too long at its server
	LineExpiryDue           // or in the line
	RetryDue                // a job makes another attempt
	HedgeDue                // a job sends the pieces that it held back
	LandingDue              // a job reaches its server
	timerKinds
)

// messages has a bit for each kind that every job has, where there is a network.
const messages uint = 1<<ReplyDue | 1<<LandingDue

// TimerID names a timer that is set, by its serial number in its lane and its kind. Zero names none.
type TimerID int64

// Kind returns what the timer is for.
func (id TimerID) Kind() TimerKind { return TimerKind(id) }

// Timers is the one queue of everything that is due at a set time. A timer is about a
// subject, which is the number of some record. A subject has at most one of each kind.
type Timers struct {
	First   due
	between due // the first of the kinds between replies and landings, which seldom changes
	lanes   [timerKinds]lane
	used    uint // a bit for each of the kinds between that has ever had a timer
	same    Instant
}

// due is the first timer of some lanes. Its times are bits, which compare with no branch.
type due struct {
	At     uint64 // noEvent if there is no timer
	Latest uint64 // the earliest end of a first timer's instant
	kind   uint64
}

// or returns the first of two. A later kind goes before another only if it is due at an earlier instant.
func (d due) or(later due) due {
	if later.Latest < d.At {
		d.At, d.kind = later.At, later.kind
	}
	d.Latest = min(d.Latest, later.Latest)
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

// NewTimers returns a queue with none set.
func NewTimers(same Instant) Timers {
	none := due{At: NoEvent, Latest: NoEvent}
	q := Timers{First: none, between: none, same: same}
	for kind := range q.lanes {
		q.lanes[kind].due = due{NoEvent, NoEvent, uint64(kind)}
	}
	return q
}

func (l *lane) place(serial int64) int { return int(serial) & (len(l.ring) - 1) }

// Set adds a timer.
func (q *Timers) Set(kind TimerKind, at float64, subject int32) TimerID {
	l := &q.lanes[kind%timerKinds]
	// Mostly there is room in the ring, behind timers that are due no later.
	if serial := l.next; at >= l.lastAt && l.inRing > 0 && int(serial-l.head) < len(l.ring) {
		place := l.place(serial)
		l.ring[place], l.live[place], l.lastAt = timer{at, subject}, true, at
		l.next, l.inRing = serial+1, l.inRing+1
		return TimerID(serial<<8) | TimerID(kind)
	}
	return q.setAny(kind, at, subject)
}

func (q *Timers) setAny(kind TimerKind, at float64, subject int32) TimerID {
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
	if math.Float64bits(at) < l.At {
		q.setFirst(l, timer{at, subject}, serial)
	}
	return TimerID(serial<<8) | TimerID(kind)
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

// Pop takes the first timer out.
func (q *Timers) Pop() (kind TimerKind, subject int32) {
	kind = TimerKind(q.First.kind)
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

// Cancel takes out a timer that is set.
func (q *Timers) Cancel(id TimerID, subject int32) {
	l, serial := &q.lanes[id.Kind()], int64(id>>8)
	if serial > l.head && len(l.rest) == 0 { // as most timeouts are
		l.live[l.place(serial)] = false
		l.inRing--
		return
	}
	q.remove(l, serial, subject)
}

func (q *Timers) remove(l *lane, serial int64, subject int32) {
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
func (q *Timers) setFirst(l *lane, t timer, serial int64) {
	l.setFirst(t, serial, q.same)
	if messages>>l.kind&1 == 0 {
		q.used |= 1 << l.kind
		q.between = q.lanes[bits.TrailingZeros(q.used)].due
		for rest := q.used & (q.used - 1); rest != 0; rest &= rest - 1 {
			q.between = q.between.or(q.lanes[bits.TrailingZeros(rest)].due)
		}
	}
	q.findFirst()
}

func (l *lane) setFirst(t timer, serial int64, same Instant) {
	l.first, l.firstSubject, l.At, l.Latest = serial, t.subject, math.Float64bits(t.at), math.Float64bits(same.Latest(t.at))
}

func (q *Timers) findFirst() { q.First = q.lanes[ReplyDue].or(q.between).or(q.lanes[LandingDue].due) }

// Soon appends the subjects of most timers of a kind that are due before a time that is near.
func (q *Timers) Soon(subjects []int32, kind TimerKind, before float64) []int32 {
	const most = 512
	l := &q.lanes[kind]
	for serial := l.head; serial < min(l.next, l.head+most) && l.ring[l.place(serial)].at < before; serial++ {
		if l.live[l.place(serial)] {
			subjects = append(subjects, l.ring[l.place(serial)].subject)
		}
	}
	return subjects
}

// Waiting returns how many timers are set.
func (q *Timers) Waiting() (timers int) {
	for kind := range q.lanes {
		timers += q.lanes[kind].inRing + len(q.lanes[kind].rest)
	}
	return timers
}
