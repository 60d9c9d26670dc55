package station

import (
	"math"

	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/internal/huge"
	"github.com/lbsim/lbsim/queue"
	"github.com/lbsim/lbsim/sim/internal/lists"
)

// Kind is a kind of server.
type Kind struct {
	// AtOnce is the most jobs in service.
	AtOnce int
	// Throughput returns the total rate of some jobs in service, which they share equally.
	Throughput func(jobs int) float64
}

// Preemption says whether a job that arrives may take the slot of another, which keeps its work.
type Preemption int

// The kinds of preemption.
const (
	Never      Preemption = iota
	ByRank                // of the last in the order of those that wait
	ByWorkLeft            // ranks count for nothing, and the least work left goes first
)

// Slots serves several at once, at equal rates, and the rest wait for a slot, the lowest
// rank first and the oldest of equals. Processor sharing is the case with no end of slots.
//
// Each server has a virtual clock: the service that a job in a slot all along would
// have had. A job ends when that clock has moved on by its work, so those in service
// keep their order, and none is touched when the rate changes.
type Slots struct {
	kinds   []kind
	servers []slotted
	visits  lists.Arena[visit] // by ticket
	places  heap.Places
	serial  int64

	preemption   Preemption
	victims      []heap.Heap // by server: those in service, the first to be displaced first
	victimPlaces heap.Places
}

type kind struct {
	Kind
	slowdown []float64 // by jobs in service: the time that a unit of work takes
}

type slotted struct {
	virtual, since    float64
	slowdown, stretch float64 // the time that a unit of work takes, and the part of that which is an incident's
	kind              *kind
	serving           heap.Heap // by the virtual time of the end
	waiting           heap.Heap
}

type visit struct {
	Work    // its Time is what was left when it last began to wait
	started float64
	serving bool
}

// NewSlots returns idle servers, each of the kind that kindOf gives.
func NewSlots(servers int, preemption Preemption, kinds []Kind, kindOf func(server int) int) *Slots {
	s := &Slots{servers: huge.Make[slotted](servers, servers)}
	if preemption != Never {
		s.preemption, s.victims = preemption, make([]heap.Heap, servers)
	}
	for _, k := range kinds {
		s.kinds = append(s.kinds, kind{Kind: k, slowdown: []float64{1}})
	}
	for i := range s.servers {
		s.servers[i].kind, s.servers[i].stretch = &s.kinds[kindOf(i)], 1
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
	at.slowdown = k.slowdown[n] * at.stretch
}

func (s *Slots) newVisit(work Work) queue.Ticket {
	ticket := s.visits.Put(visit{Work: work, started: math.Inf(1)})
	if int(ticket) >= len(s.places) {
		s.places, s.victimPlaces = lists.Extend(s.places, int(ticket)+1), lists.Extend(s.victimPlaces, int(ticket)+1)
	}
	return queue.Ticket(ticket)
}

// Add implements [Station].
func (s *Slots) Add(server int, work Work, now float64) queue.Ticket {
	at, ticket := &s.servers[server], s.newVisit(work)
	s.serial++
	entry := heap.Entry{Key: work.Rank, Tie: s.serial, Item: int32(ticket)}
	if s.preemption == ByWorkLeft {
		entry.Key = work.Time
	}
	if len(at.serving) < at.kind.AtOnce || s.preemption != Never {
		at.catchUp(now)
	}
	if len(at.serving) == at.kind.AtOnce && !s.displace(server, entry) {
		at.waiting.Push(entry, s.places)
		return ticket
	}
	s.serve(server, entry, now)
	at.setRate()
	return ticket
}

// displace sends the last of those in service back to wait, if a newcomer goes before it.
func (s *Slots) displace(server int, newcomer heap.Entry) bool {
	if s.preemption == Never {
		return false
	}
	at, last := &s.servers[server], s.victims[server][0]
	v := &s.visits.Items[last.Item]
	left := max(0, at.serving[s.places[last.Item]].Key-at.virtual)
	entry := heap.Entry{Key: v.Rank, Tie: -last.Tie, Item: last.Item}
	if s.preemption == ByWorkLeft {
		entry.Key = left
	}
	if !newcomer.Before(entry) {
		return false
	}
	s.stop(server, last.Item)
	v.Time, v.serving = left, false
	at.waiting.Push(entry, s.places)
	return true
}

func (s *Slots) serve(server int, entry heap.Entry, now float64) {
	at, v := &s.servers[server], &s.visits.Items[entry.Item]
	v.serving, v.started = true, min(v.started, now)
	entry.Key = at.virtual + v.Time
	at.serving.Push(entry, s.places)
	switch s.preemption {
	case ByRank:
		s.victims[server].Push(heap.Entry{Key: -v.Rank, Tie: -entry.Tie, Item: entry.Item}, s.victimPlaces)
	case ByWorkLeft:
		s.victims[server].Push(heap.Entry{Key: -entry.Key, Tie: -entry.Tie, Item: entry.Item}, s.victimPlaces)
	case Never:
	}
}

func (s *Slots) stop(server int, ticket int32) {
	s.servers[server].serving.Remove(int(s.places[ticket]), s.places)
	if s.preemption != Never {
		s.victims[server].Remove(int(s.victimPlaces[ticket]), s.victimPlaces)
	}
}

// Remove implements [Station].
func (s *Slots) Remove(server int, ticket queue.Ticket, now float64) float64 {
	at, v := &s.servers[server], &s.visits.Items[ticket]
	s.visits.Release(int32(ticket))
	if !v.serving {
		at.waiting.Remove(int(s.places[ticket]), s.places)
		return v.started
	}
	at.catchUp(now)
	s.stop(server, int32(ticket))
	if len(at.waiting) > 0 {
		s.serve(server, at.waiting.Remove(0, s.places), now)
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
	return s.visits.Items[first.Item].ID, at.since + max(0, first.Key-at.virtual)*at.slowdown
}

// Turn implements [Station]. It is never needed.
func (*Slots) Turn(int, float64) {}

// SetSpeed implements [Steerable].
func (s *Slots) SetSpeed(server int, factor, now float64) {
	at := &s.servers[server]
	at.catchUp(now)
	at.stretch = 1 / factor
	at.setRate()
}

// Held implements [Steerable].
func (s *Slots) Held(list []Work, server int, now float64) []Work {
	at := &s.servers[server]
	at.catchUp(now)
	for _, entry := range at.serving {
		list = append(list, Work{ID: s.visits.Items[entry.Item].ID, Time: max(0, entry.Key-at.virtual)})
	}
	for _, entry := range at.waiting {
		list = append(list, s.visits.Items[entry.Item].Work)
	}
	return list
}
