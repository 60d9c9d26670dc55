package queue

import (
	"math"
	"math/bits"

	"github.com/lbsim/lbsim/internal/huge"
)

// MostSeats is the most slots that a server of a [FIFO] may have.
const MostSeats = 64

// FIFO serves the oldest first, in slots of a fixed rate. A job's end is then known when
// it starts, so each slot is a seat of its own, and the server keeps no order among them.
type FIFO struct {
	servers []fifoServer
	visits  []fifoVisit // by ID; number 0 absorbs writes
}

type fifoServer struct {
	free       uint64 // a bit for each slot
	head, tail int32  // of those that wait
}

type fifoVisit struct {
	time, started float64
	prev, next    int32 // a head's prev is never read
	slot          int32 // NoChange while it waits
}

// NewFIFO returns idle servers.
func NewFIFO(servers int, slotsOf func(server int) int) *FIFO {
	f := &FIFO{servers: huge.Make[fifoServer](servers, servers), visits: make([]fifoVisit, 1)}
	for server := range f.servers {
		f.servers[server].free = math.MaxUint64 >> (MostSeats - slotsOf(server))
	}
	return f
}

// Add implements [Station].
func (f *FIFO) Add(server int, work Work, now float64) Due {
	if int(work.ID) >= len(f.visits) {
		f.visits = huge.Grow(f.visits, int(work.ID)+1-len(f.visits))
	}
	at, v := &f.servers[server], &f.visits[work.ID]
	if at.free != 0 {
		v.slot, v.started = int32(bits.TrailingZeros64(at.free)), now
		at.free &= at.free - 1
		return Due{v.slot, work.ID, now + work.Time}
	}
	v.time, v.started, v.prev, v.next, v.slot = work.Time, math.Inf(1), at.tail, 0, NoChange
	f.visits[at.tail].next, at.tail = work.ID, work.ID
	if at.head == 0 {
		at.head = work.ID
	}
	return Due{Slot: NoChange}
}

// Remove implements [Station].
func (f *FIFO) Remove(server int, id int32, now float64) (float64, Due) {
	at, v := &f.servers[server], &f.visits[id]
	switch {
	case v.slot == NoChange:
		f.unlink(at, id)
		return v.started, Due{Slot: NoChange}
	case at.head == 0:
		at.free |= 1 << uint(v.slot%MostSeats)
		return v.started, Due{Slot: v.slot, At: math.Inf(1)}
	}
	first := at.head
	f.unlink(at, first)
	next := &f.visits[first]
	next.slot, next.started = v.slot, now
	return v.started, Due{v.slot, first, now + next.time}
}

func (f *FIFO) unlink(at *fifoServer, id int32) {
	v := &f.visits[id]
	if id == at.head {
		at.head, v.prev = v.next, 0
	} else {
		f.visits[v.prev].next, f.visits[v.next].prev = v.next, v.prev
	}
	if id == at.tail {
		at.tail = v.prev
	}
}

// ClearAt returns when a server of one slot will have finished all that it holds, given the end of its present service.
func (f *FIFO) ClearAt(server int, end float64) float64 {
	for id := f.servers[server].head; id != 0; id = f.visits[id].next {
		end += f.visits[id].time
	}
	return end
}

// Turn implements [Station]. It is never due.
func (*FIFO) Turn(int, float64) Due { return idle() }

// Touch implements [Station].
func (f *FIFO) Touch(servers []int, ending []int32) (sum uint64) {
	for _, server := range servers {
		sum += f.servers[server].free
	}
	for _, id := range ending {
		sum += uint64(f.visits[id].slot)
	}
	for _, server := range servers[:len(ending)] {
		sum += uint64(f.visits[f.servers[server].head].next)
	}
	return sum
}

// Waits implements [Queueing].
func (f *FIFO) Waits(id int32) bool { return f.visits[id].slot == NoChange }

// Hold implements [Holding].
func (f *FIFO) Hold(_ int, id int32, _ float64) Due {
	return Due{Slot: f.visits[id].slot, At: math.Inf(1)}
}
