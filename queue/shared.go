package queue

import (
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/internal/huge"
	"github.com/lbsim/lbsim/internal/lists"
)

// Shared is processor sharing, with the virtual clock of [Slots]. As nobody waits and no speed
// changes, a server with its first few ends fits in one line of the cache.
type Shared struct {
	kinds   []kind
	servers []sharer
	counts  []struct{ jobs, kind int32 }
	later   []heap.Heap // by server: the ends beyond the first few
	places  heap.Places
	started []float64 // by ID
}

const (
	few   = 4
	noEnd = 0x7ff << 52 // +Inf as bits
)

type sharer struct {
	virtual, since float64
	ends           [few]uint64 // as bits, in order
	ids            [few]int32
}

// NewShared returns idle servers, each of the kind that kindOf gives.
func NewShared(servers int, kinds []Kind, kindOf func(server int) int) *Shared {
	s := &Shared{
		kinds: newKinds(kinds), servers: huge.Make[sharer](servers, servers),
		counts: huge.Make[struct{ jobs, kind int32 }](servers, servers), later: make([]heap.Heap, servers),
	}
	for i := range s.servers {
		s.servers[i].ends, s.counts[i].kind = [few]uint64{noEnd, noEnd, noEnd, noEnd}, int32(kindOf(i))
	}
	return s
}

// Add implements [Station].
func (s *Shared) Add(server int, work Work, now float64) Due {
	count := &s.counts[server]
	k, jobs := &s.kinds[count.kind], int(count.jobs)
	if int(work.ID) >= len(s.started) || jobs+1 == len(k.slowdown) {
		s.makeRoom(work.ID, k, jobs+1)
	}
	at := &s.servers[server]
	virtual := at.virtual + (now-at.since)/k.slowdown[jobs]
	if jobs == 0 {
		virtual = 0
	}
	at.virtual, at.since, s.started[work.ID] = virtual, now, now
	count.jobs++
	// The new end sinks to its place with no branch, and the last falls out.
	end, id := math.Float64bits(virtual+work.Time), work.ID
	at.ends[0], at.ids[0], end, id = ordered(at.ends[0], at.ids[0], end, id)
	at.ends[1], at.ids[1], end, id = ordered(at.ends[1], at.ids[1], end, id)
	at.ends[2], at.ids[2], end, id = ordered(at.ends[2], at.ids[2], end, id)
	at.ends[3], at.ids[3], end, id = ordered(at.ends[3], at.ids[3], end, id)
	due := at.due(k.slowdown[jobs+1])
	if jobs >= few {
		s.later[server].Push(heap.Entry{Key: math.Float64frombits(end), Item: id}, s.places)
	}
	return due
}

// ordered returns two ends with their IDs, the earlier first.
func ordered(end uint64, id int32, otherEnd uint64, otherID int32) (uint64, int32, uint64, int32) {
	firstID := id
	if otherEnd < end {
		firstID = otherID
	}
	return min(end, otherEnd), firstID, max(end, otherEnd), id ^ otherID ^ firstID
}

func (s *Shared) makeRoom(id int32, k *kind, jobs int) {
	s.started = huge.Grow(s.started, max(0, int(id)+1-len(s.started)))
	s.places = lists.Extend(s.places, len(s.started))
	if jobs == len(k.slowdown) {
		k.tabulate()
	}
}

func (at *sharer) due(slowdown float64) Due {
	left := math.Float64frombits(at.ends[0]) - at.virtual
	if left < 0 {
		left = 0
	}
	return Due{ID: at.ids[0], At: at.since + left*slowdown}
}

// Remove implements [Station].
func (s *Shared) Remove(server int, id int32, now float64) (float64, Due) {
	at, count := &s.servers[server], &s.counts[server]
	slowdown, jobs := s.kinds[count.kind].slowdown, int(count.jobs)
	at.virtual, at.since = at.virtual+(now-at.since)/slowdown[jobs], now
	count.jobs--
	if id == at.ids[0] && jobs <= few {
		at.ends[0], at.ends[1], at.ends[2], at.ends[3] = at.ends[1], at.ends[2], at.ends[3], noEnd
		at.ids[0], at.ids[1], at.ids[2], at.ids[3] = at.ids[1], at.ids[2], at.ids[3], 0
	} else {
		s.removeAny(server, id)
	}
	return s.started[id], at.due(slowdown[jobs-1])
}

func (s *Shared) removeAny(server int, id int32) {
	at, later := &s.servers[server], &s.later[server]
	i := slices.Index(at.ids[:], id)
	if i < 0 {
		later.Remove(int(s.places[id]), s.places)
		return
	}
	copy(at.ends[i:], at.ends[i+1:])
	copy(at.ids[i:], at.ids[i+1:])
	next := heap.Entry{Key: math.Inf(1)}
	if len(*later) > 0 {
		next = later.Remove(0, s.places)
	}
	at.ends[few-1], at.ids[few-1] = math.Float64bits(next.Key), next.Item
}

// Turn implements [Station]. It is never due.
func (*Shared) Turn(int, float64) Due { return idle() }

// Touch implements [Station].
func (s *Shared) Touch(servers []int, ending []int32) (sum uint64) {
	for _, server := range servers {
		sum += s.servers[server].ends[0] + uint64(s.counts[server].jobs)
	}
	for _, id := range ending {
		sum += math.Float64bits(s.started[id])
	}
	return sum
}
