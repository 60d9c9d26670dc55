package queue

import (
	"math"

	"github.com/lbsim/lbsim/internal/heap"
)

// Reranked is [Slots] that preempt by rank, where a rank changes with the work done.
type Reranked struct {
	*Slots
	rank    func(id int32, left float64) float64
	quantum float64   // zero if ranks are asked only as work is added
	turns   []float64 // by server: when they are next asked
}

// NewReranked wraps a station of the preemption [ByRank]. The function gives the rank of some work with so much time left.
func NewReranked(s *Slots, quantum float64, rank func(id int32, left float64) float64) *Reranked {
	return &Reranked{Slots: s, rank: rank, quantum: quantum, turns: make([]float64, len(s.servers))}
}

// rerank asks again for the ranks of those in service, and lets any that wait and are now before them take their slots.
func (r *Reranked) rerank(server int, now float64) {
	at, victims := &r.servers[server], &r.victims[server]
	at.catchUp(now)
	for _, e := range at.serving {
		if v := &r.visits[e.id]; !v.held {
			v.rank = r.rank(e.id, max(0, e.at()-at.virtual))
			place := int(r.victimPlaces[e.id])
			victims.Set(place, heap.Entry{Key: -v.rank, Tie: (*victims)[place].Tie, Item: e.id}, r.victimPlaces)
		}
	}
	for at.waiting > 0 && len(*victims) > 0 && r.displace(server, r.lines[server][0]) {
		r.serve(server, r.stopWaiting(server, 0), now)
	}
}

// due returns a server's first end, or its turn if that comes sooner.
func (r *Reranked) due(server int, now float64) Due {
	at := &r.servers[server]
	at.catchUp(now)
	next := r.settle(at)
	if r.quantum == 0 || at.waiting == 0 {
		return next
	}
	if r.turns[server] <= now {
		r.turns[server] = max(now+r.quantum, math.Nextafter(now, math.Inf(1)))
	}
	if r.turns[server] < next.At {
		return Due{At: r.turns[server]}
	}
	return next
}

// Add implements [Station].
func (r *Reranked) Add(server int, work Work, now float64) Due {
	r.rerank(server, now)
	r.Slots.Add(server, work, now)
	return r.due(server, now)
}

// Remove implements [Station].
func (r *Reranked) Remove(server int, id int32, now float64) (float64, Due) {
	started, _ := r.Slots.Remove(server, id, now)
	return started, r.due(server, now)
}

// Turn implements [Station].
func (r *Reranked) Turn(server int, now float64) Due {
	r.rerank(server, now)
	return r.due(server, now)
}

// SetSpeed implements [Steerable].
func (r *Reranked) SetSpeed(server int, factor, now float64) Due {
	r.Slots.SetSpeed(server, factor, now)
	return r.due(server, now)
}

// Hold implements [Holding].
func (r *Reranked) Hold(server int, id int32, now float64) Due {
	r.Slots.Hold(server, id, now)
	return r.due(server, now)
}
