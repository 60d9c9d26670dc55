package queue

import (
	"math"

	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/internal/huge"
	"github.com/lbsim/lbsim/internal/lists"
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
	lines   []heap.Heap // by server: those that wait
	visits  []visit     // by ID
	places  heap.Places // of those that wait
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
	serving           ends
	kind              int32
	waiting           int32 // how many do; a server fills one line of the cache
}

type visit struct {
	time, rank    float64 // its time is what was left when it last began to wait
	started       float64
	place         int32 // among the ends, if it is in service
	serving, held bool
}

// endsAtHand is the room for ends that a server begins with, in one array with its neighbours.
const endsAtHand = 8

// NewSlots returns idle servers, each of the kind that kindOf gives.
func NewSlots(servers int, preemption Preemption, kinds []Kind, kindOf func(server int) int) *Slots {
	s := &Slots{kinds: newKinds(kinds), servers: huge.Make[slotted](servers, servers), lines: make([]heap.Heap, servers)}
	if preemption != Never {
		s.preemption, s.victims = preemption, make([]heap.Heap, servers)
	}
	each := 1
	for _, k := range kinds {
		each = max(each, min(k.AtOnce, endsAtHand))
	}
	room := huge.Make[end](servers*each, servers*each)
	for i := range s.servers {
		s.servers[i] = slotted{kind: int32(kindOf(i)), stretch: 1, serving: room[i*each:][:0:each]}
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

// settle follows a change in the jobs in service. It sets their rate, and returns the first end.
func (s *Slots) settle(at *slotted) Due {
	if len(at.serving) == 0 {
		return idle()
	}
	k := &s.kinds[at.kind]
	if len(at.serving) == len(k.slowdown) {
		k.tabulate()
	}
	at.slowdown = k.slowdown[len(at.serving)] * at.stretch
	first := at.serving[0]
	left := first.at() - at.virtual
	if left < 0 {
		left = 0
	}
	return Due{ID: first.id, At: at.since + left*at.slowdown}
}

func (s *Slots) wait(server int, entry heap.Entry) {
	s.servers[server].waiting++
	s.lines[server].Push(entry, s.places)
}

func (s *Slots) stopWaiting(server, place int) heap.Entry {
	s.servers[server].waiting--
	return s.lines[server].Remove(place, s.places)
}

func newKinds(stated []Kind) (kinds []kind) {
	for _, k := range stated {
		kinds = append(kinds, kind{Kind: k, slowdown: []float64{1}})
	}
	return kinds
}

func (k *kind) tabulate() {
	jobs := len(k.slowdown)
	k.slowdown = append(k.slowdown, float64(jobs)/k.Throughput(jobs))
}

func (s *Slots) makeRoom(id int32) {
	s.visits = huge.Grow(s.visits, int(id)+1-len(s.visits))
	s.places, s.victimPlaces = lists.Extend(s.places, len(s.visits)), lists.Extend(s.victimPlaces, len(s.visits))
}

// Add implements [Station].
func (s *Slots) Add(server int, work Work, now float64) Due {
	if int(work.ID) >= len(s.visits) {
		s.makeRoom(work.ID)
	}
	at, v := &s.servers[server], &s.visits[work.ID]
	v.time, v.rank, v.started, v.serving, v.held = work.Time, work.Rank, math.Inf(1), false, false
	s.serial++
	entry := heap.Entry{Key: work.Rank, Tie: s.serial, Item: work.ID}
	if s.preemption == ByWorkLeft {
		entry.Key = work.Time
	}
	full := len(at.serving) == s.kinds[at.kind].AtOnce
	if !full || s.preemption != Never {
		at.catchUp(now)
	}
	if full && (s.preemption == Never || len(s.victims[server]) == 0 || !s.displace(server, entry)) {
		s.wait(server, entry)
		return Due{Slot: NoChange}
	}
	s.serve(server, entry, now)
	return s.settle(at)
}

// displace sends the last of those in service back to wait, if a newcomer goes before it.
func (s *Slots) displace(server int, newcomer heap.Entry) bool {
	at, last := &s.servers[server], s.victims[server][0]
	v := &s.visits[last.Item]
	left := max(0, at.serving[v.place].at()-at.virtual)
	entry := heap.Entry{Key: v.rank, Tie: -last.Tie, Item: last.Item}
	if s.preemption == ByWorkLeft {
		entry.Key = left
	}
	if !newcomer.Before(entry) {
		return false
	}
	s.stop(server, last.Item)
	v.time, v.serving = left, false
	s.wait(server, entry)
	return true
}

func (s *Slots) serve(server int, entry heap.Entry, now float64) {
	at, v := &s.servers[server], &s.visits[entry.Item]
	v.serving = true
	if now < v.started {
		v.started = now
	}
	ending := at.virtual + v.time
	at.serving.push(end{math.Float64bits(ending), entry.Item}, s.visits)
	switch s.preemption {
	case ByRank:
		s.victims[server].Push(heap.Entry{Key: -v.rank, Tie: -entry.Tie, Item: entry.Item}, s.victimPlaces)
	case ByWorkLeft:
		s.victims[server].Push(heap.Entry{Key: -ending, Tie: -entry.Tie, Item: entry.Item}, s.victimPlaces)
	case Never:
	}
}

func (s *Slots) stop(server int, id int32) {
	s.servers[server].serving.remove(int(s.visits[id].place), s.visits)
	if s.preemption != Never && !s.visits[id].held {
		s.victims[server].Remove(int(s.victimPlaces[id]), s.victimPlaces)
	}
}

// Remove implements [Station].
func (s *Slots) Remove(server int, id int32, now float64) (float64, Due) {
	at, v := &s.servers[server], &s.visits[id]
	if !v.serving {
		s.stopWaiting(server, int(s.places[id]))
		return v.started, Due{Slot: NoChange}
	}
	at.catchUp(now)
	s.stop(server, id)
	if at.waiting > 0 {
		s.serve(server, s.stopWaiting(server, 0), now)
	}
	return v.started, s.settle(at)
}

// Turn implements [Station]. It is never due.
func (*Slots) Turn(int, float64) Due { return idle() }

// Touch implements [Station].
func (s *Slots) Touch(servers []int, ending []int32) (sum uint64) {
	for _, server := range servers {
		sum += uint64(s.servers[server].waiting)
	}
	for _, server := range servers {
		at := &s.servers[server]
		room := at.serving[:cap(at.serving)]
		sum += room[0].bits + room[max(0, len(at.serving)-1)].bits
	}
	for _, id := range ending {
		sum += uint64(s.visits[id].place)
	}
	return sum
}

// SetSpeed implements [Steerable].
func (s *Slots) SetSpeed(server int, factor, now float64) Due {
	at := &s.servers[server]
	at.catchUp(now)
	at.stretch = 1 / factor
	return s.settle(at)
}

// Held implements [Steerable].
func (s *Slots) Held(list []Work, server int, now float64) []Work {
	at := &s.servers[server]
	at.catchUp(now)
	for _, e := range at.serving {
		work := Work{ID: e.id}
		if !s.visits[e.id].held {
			work.Time = max(0, e.at()-at.virtual)
		}
		list = append(list, work)
	}
	for _, entry := range s.lines[server] {
		list = append(list, Work{ID: entry.Item, Time: s.visits[entry.Item].time})
	}
	return list
}

// Waits implements [Queueing].
func (s *Slots) Waits(id int32) bool { return math.IsInf(s.visits[id].started, 1) }

// Hold implements [Holding]. What is held is never displaced.
func (s *Slots) Hold(server int, id int32, now float64) Due {
	at := &s.servers[server]
	at.catchUp(now)
	s.stop(server, id)
	s.visits[id].held = true
	at.serving.push(end{math.Float64bits(math.Inf(1)), id}, s.visits)
	return s.settle(at)
}
