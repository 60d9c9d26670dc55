package station

import (
	"math"

	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/internal/huge"
	"github.com/lbsim/lbsim/queue"
)

// Kind is a kind of server.
type Kind struct {
	// AtOnce is the most jobs in service.
	AtOnce int
	// Throughput returns the total rate of some jobs in service, which they share equally.
	Throughput func(jobs int) float64
}

// Slots serves several at once, at equal rates, and the rest wait for a slot, the
// oldest first. Processor sharing is the case with no end of slots.
//
// Each server has a virtual clock: the service that a job in a slot all along would
// have had. A job ends when that clock has moved on by its work, so those in service
// keep their order, and none is touched when the rate changes.
type Slots struct {
	kinds   []kind
	servers []slotted
	visits  []visit // by ticket; visits[0] is unused
	places  heap.Places
	free    []queue.Ticket
	serial  int64
}

type kind struct {
	Kind
	slowdown []float64 // by jobs in service: the time that a unit of work takes
}

type slotted struct {
	virtual, since float64
	slowdown       float64
	kind           *kind
	serving        heap.Heap // by the virtual time of the end
	waiting        heap.Heap
}

type visit struct {
	Work
	started float64
	serving bool
}

// NewSlots returns idle servers, each of the kind that kindOf gives.
func NewSlots(servers int, kinds []Kind, kindOf func(server int) int) *Slots {
	s := &Slots{servers: huge.Make[slotted](servers, servers), visits: make([]visit, 1), places: make(heap.Places, 1)}
	for _, k := range kinds {
		s.kinds = append(s.kinds, kind{Kind: k, slowdown: []float64{1}})
	}
	for i := range s.servers {
		s.servers[i].kind = &s.kinds[kindOf(i)]
	}
	return s
}

func (at *slotted) catchUp(now float64) {
	if len(at.serving) == 0 {
		at.virtual = 0
	} else {
		at.virtual += (now - at.since) / at.slowdown
	}
	at.since = now
}

// setRate follows a change in the number of jobs in service.
func (at *slotted) setRate() {
	k, n := at.kind, len(at.serving)
	for len(k.slowdown) <= n {
		k.slowdown = append(k.slowdown, float64(len(k.slowdown))/k.Throughput(len(k.slowdown)))
	}
	at.slowdown = k.slowdown[n]
}

func (s *Slots) newVisit(work Work) queue.Ticket {
	ticket := queue.Ticket(len(s.visits))
	if n := len(s.free); n > 0 {
		ticket, s.free = s.free[n-1], s.free[:n-1]
	} else {
		s.visits, s.places = append(s.visits, visit{}), append(s.places, 0)
	}
	s.visits[ticket] = visit{Work: work, started: math.Inf(1)}
	return ticket
}

// Add implements [Station].
func (s *Slots) Add(server int, work Work, now float64) queue.Ticket {
	at, ticket := &s.servers[server], s.newVisit(work)
	s.serial++
	entry := heap.Entry{Tie: s.serial, Item: int32(ticket)}
	if len(at.serving) == at.kind.AtOnce {
		at.waiting.Push(entry, s.places)
		return ticket
	}
	at.catchUp(now)
	s.serve(at, entry, now)
	at.setRate()
	return ticket
}

func (s *Slots) serve(at *slotted, entry heap.Entry, now float64) {
	v := &s.visits[entry.Item]
	v.serving, v.started = true, min(v.started, now)
	entry.Key = at.virtual + v.Time
	at.serving.Push(entry, s.places)
}

// Remove implements [Station].
func (s *Slots) Remove(server int, ticket queue.Ticket, now float64) float64 {
	at, v := &s.servers[server], &s.visits[ticket]
	s.free = append(s.free, ticket)
	if !v.serving {
		at.waiting.Remove(int(s.places[ticket]), s.places)
		return v.started
	}
	at.catchUp(now)
	at.serving.Remove(int(s.places[ticket]), s.places)
	if len(at.waiting) > 0 {
		s.serve(at, at.waiting.Remove(0, s.places), now)
	}
	at.setRate()
	return v.started
}

// Next implements [Station].
func (s *Slots) Next(server int) (int32, float64) {
	at := &s.servers[server]
	if len(at.serving) == 0 {
		return 0, math.Inf(1)
	}
	first := at.serving[0]
	return s.visits[first.Item].ID, at.since + max(0, first.Key-at.virtual)*at.slowdown
}
