package queue

import "math"

// Shared is processor sharing at each server: its n entries are all served at
// rate 1/n. Adding or removing one takes time in proportion to log n.
//
// Each server has a virtual clock, the service that an entry present all along
// would have had. An entry ends when that clock has moved on by its work, so
// entries keep their order, and none is touched when the rate changes.
type Shared[T any] struct {
	servers []sharedServer
	entries []sharedEntry[T] // entries[0] is unused
	free    []Ticket
}

type sharedServer struct {
	virtual, since float64
	heap           []goal
}

type goal struct {
	virtual float64
	ticket  Ticket
}

type sharedEntry[T any] struct {
	place int32 // in its server's heap
	value T
}

// NewShared returns a number of idle servers.
func NewShared[T any](servers int) *Shared[T] {
	return &Shared[T]{servers: make([]sharedServer, servers), entries: make([]sharedEntry[T], 1)}
}

func (s *sharedServer) catchUp(now float64) {
	if len(s.heap) == 0 {
		s.virtual = 0
	} else {
		s.virtual += (now - s.since) / float64(len(s.heap))
	}
	s.since = now
}

// Add gives a server an entry that would take the time work if it were alone.
func (s *Shared[T]) Add(server int, value T, work, now float64) Ticket {
	t := Ticket(len(s.entries))
	if n := len(s.free); n > 0 {
		t, s.free = s.free[n-1], s.free[:n-1]
	} else {
		s.entries = append(s.entries, sharedEntry[T]{})
	}
	s.entries[t].value = value
	at := &s.servers[server]
	at.catchUp(now)
	at.heap = append(at.heap, goal{})
	s.settle(at.heap, len(at.heap)-1, goal{at.virtual + work, t})
	return t
}

// Remove takes an entry off its server, finished or not.
func (s *Shared[T]) Remove(server int, t Ticket, now float64) {
	at := &s.servers[server]
	at.catchUp(now)
	last := len(at.heap) - 1
	moved := at.heap[last]
	at.heap = at.heap[:last]
	if moved.ticket != t {
		s.settle(at.heap, int(s.entries[t].place), moved)
	}
	s.free = append(s.free, t)
}

// settle fills the hole at place i of a heap with g, moving it up or down as needed.
func (s *Shared[T]) settle(heap []goal, i int, g goal) {
	put := func(place int, g goal) { heap[place], s.entries[g.ticket].place = g, int32(place) }
	for ; i > 0 && g.virtual < heap[(i-1)/2].virtual; i = (i - 1) / 2 {
		put(i, heap[(i-1)/2])
	}
	for child := 2*i + 1; child < len(heap); i, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].virtual < heap[child].virtual {
			child++
		}
		if heap[child].virtual >= g.virtual {
			break
		}
		put(i, heap[child])
	}
	put(i, g)
}

// Next returns the entry that a server will finish first, and when, if nothing
// changes. An idle server gives zero and +Inf.
func (s *Shared[T]) Next(server int) (Ticket, float64) {
	at := &s.servers[server]
	if len(at.heap) == 0 {
		return 0, math.Inf(1)
	}
	return at.heap[0].ticket, at.since + max(0, at.heap[0].virtual-at.virtual)*float64(len(at.heap))
}

// At returns an entry's value. The pointer is good until the next Add.
func (s *Shared[T]) At(t Ticket) *T { return &s.entries[t].value }
