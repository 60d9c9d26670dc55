package fit

import (
	"math"

	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/system"
)

// recovery takes the queueing out of one spell after another.
type recovery struct {
	// sizes has each request's time with no queueing at its own server. It is below 0
	// for one that ended before the model had a slot for it.
	sizes []float64
	// stretch is the sum of the logarithms of the factors by which a stay grows with its size.
	stretch float64

	free    heap.Times
	sharing heap.Heap
	places  heap.Places
}

func (r *recovery) run(m Model, s spell) {
	r.sizes, r.stretch = lists.Extend(r.sizes, len(s.stays))[:len(s.stays)], 0
	if m.Discipline == system.PS {
		r.share(m, s)
	} else {
		r.queue(m, s)
	}
}

// queue is for threads. A request starts when it has arrived and a slot is free.
func (r *recovery) queue(m Model, s spell) {
	r.free = r.free[:0]
	for i, arrival := range s.arrivals {
		if len(r.free) < m.Slots {
			r.sizes[i] = s.stays[i]
			r.free.Push(arrival + m.Busy*s.stays[i])
			continue
		}
		wait := max(0, r.free[0]-arrival)
		r.sizes[i] = s.stays[i] - wait
		// Rounded stamps can make a request end before the one ahead of it. The slot is not free any sooner for that.
		r.free.ReplaceFirst(arrival + wait + m.Busy*max(0, r.sizes[i]))
	}
}

// share is for cores. All requests that need one gain work at the same rate, and each stops
// when what is left of its stay is the wait that goes with its work so far: when
// busy × now + (1 − busy) × work reaches a value that is known at its arrival.
func (r *recovery) share(m Model, s spell) {
	now, work, b := 0.0, 0.0, m.Busy
	stretch := 1.0
	r.sharing, r.places = r.sharing[:0], lists.Extend(r.places, len(s.stays))
	for next := 0; next < len(s.arrivals) || len(r.sharing) > 0; {
		rate, stop := min(1, float64(m.Slots)/float64(len(r.sharing))), math.Inf(1)
		if len(r.sharing) > 0 {
			stop = now + max(0, r.sharing[0].Key-b*now-(1-b)*work)/(b+(1-b)*rate)
		}
		if next < len(s.arrivals) && s.arrivals[next] < stop {
			work, now = work+rate*(s.arrivals[next]-now), s.arrivals[next]
			r.sharing.Push(heap.Entry{Key: b*(now+s.stays[next]) + (1-b)*work, Item: int32(next)}, r.places)
			r.sizes[next] = work
			next++
			continue
		}
		work, now = work+rate*(stop-now), stop
		done := r.sharing.Remove(0, r.places).Item
		r.sizes[done] = (work - r.sizes[done]) / b
		if stretch *= b/rate + 1 - b; stretch > 1e100 {
			r.stretch, stretch = r.stretch+math.Log(stretch), 1
		}
	}
	r.stretch += math.Log(stretch)
}
