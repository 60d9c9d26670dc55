package station

import (
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/queue"
	"github.com/lbsim/lbsim/sim/internal/lists"
)

// LAS serves the jobs that have had the least service, which share the server.
//
// Jobs that have had the same service stay together from then on, as a group. A server's
// groups are a stack: a new job is a new group on top, which is served until it has
// caught up with the one below, and the two merge.
type LAS struct {
	servers []lasServer
	groups  lists.Arena[group]
	visits  lists.Arena[lasVisit]
	places  heap.Places
}

type lasServer struct {
	top   int32 // 0 if it is idle
	since float64
	speed float64
}

type group struct {
	done  float64   // the service that each of its jobs has had
	jobs  heap.Heap // by size
	below int32
}

type lasVisit struct {
	id, group int32
	started   float64
}

// NewLAS returns idle servers.
func NewLAS(servers int) *LAS {
	return &LAS{servers: slices.Repeat([]lasServer{{speed: 1}}, servers)}
}

func (l *LAS) catchUp(at *lasServer, now float64) {
	if at.top != 0 {
		g := &l.groups.Items[at.top]
		g.done += (now - at.since) * at.speed / float64(len(g.jobs))
	}
	at.since = now
}

// Add implements [Station].
func (l *LAS) Add(server int, work Work, now float64) queue.Ticket {
	at := &l.servers[server]
	l.catchUp(at, now)
	id, ticket := l.groups.Take(), l.visits.Take()
	l.places = lists.Extend(l.places, len(l.visits.Items))
	l.visits.Items[ticket] = lasVisit{id: work.ID, group: id, started: now}
	g := &l.groups.Items[id]
	g.done, g.jobs, g.below, at.top = 0, g.jobs[:0], at.top, id
	g.jobs.Push(heap.Entry{Key: work.Time, Item: ticket}, l.places)
	return queue.Ticket(ticket)
}

// Remove implements [Station]. A group that is left empty further down goes when it comes to the top.
func (l *LAS) Remove(server int, ticket queue.Ticket, now float64) float64 {
	at, v := &l.servers[server], l.visits.Items[ticket]
	l.catchUp(at, now)
	l.groups.Items[v.group].jobs.Remove(int(l.places[ticket]), l.places)
	l.visits.Release(int32(ticket))
	for at.top != 0 && len(l.groups.Items[at.top].jobs) == 0 {
		l.groups.Release(at.top)
		at.top = l.groups.Items[at.top].below
	}
	return v.started
}

// Next implements [Station].
func (l *LAS) Next(server int) (int32, float64) {
	at := &l.servers[server]
	if at.top == 0 {
		return 0, math.Inf(1)
	}
	g := &l.groups.Items[at.top]
	id, goal := l.visits.Items[g.jobs[0].Item].id, g.jobs[0].Key
	if g.below != 0 && l.groups.Items[g.below].done < goal {
		id, goal = 0, l.groups.Items[g.below].done
	}
	return id, at.since + max(0, goal-g.done)*float64(len(g.jobs))/at.speed
}

// Turn implements [Station]. It merges the top two groups. The jobs of the smaller
// move, so none moves more often than the logarithm of their number.
func (l *LAS) Turn(server int, now float64) {
	at, groups := &l.servers[server], l.groups.Items
	small, large := at.top, groups[at.top].below
	done, below := groups[large].done, groups[large].below
	if len(groups[small].jobs) > len(groups[large].jobs) {
		small, large = large, small
	}
	for _, entry := range groups[small].jobs {
		groups[large].jobs.Push(entry, l.places)
		l.visits.Items[entry.Item].group = large
	}
	l.groups.Release(small)
	groups[large].done, groups[large].below = done, below
	at.top, at.since = large, now
}

// SetSpeed implements [Steerable].
func (l *LAS) SetSpeed(server int, factor, now float64) {
	l.catchUp(&l.servers[server], now)
	l.servers[server].speed = factor
}

// Held implements [Steerable].
func (l *LAS) Held(list []Work, server int, now float64) []Work {
	l.catchUp(&l.servers[server], now)
	for id := l.servers[server].top; id != 0; id = l.groups.Items[id].below {
		g := &l.groups.Items[id]
		for _, entry := range g.jobs {
			list = append(list, Work{ID: l.visits.Items[entry.Item].id, Time: max(0, entry.Key-g.done)})
		}
	}
	return list
}
