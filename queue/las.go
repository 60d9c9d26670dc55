package queue

import (
	"slices"

	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/internal/lists"
)

// LAS serves the jobs that have had the least service, which share the server.
//
// Jobs that have had the same service stay together from then on, as a group. A server's
// groups are a stack: a new job is a new group on top, which is served until it has
// caught up with the one below, and the two merge.
type LAS struct {
	servers []lasServer
	groups  lists.Arena[group]
	visits  []lasVisit // by ID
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
	group   int32
	started float64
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
func (l *LAS) Add(server int, work Work, now float64) Due {
	at := &l.servers[server]
	l.catchUp(at, now)
	id := l.groups.Take()
	l.visits, l.places = lists.Extend(l.visits, int(work.ID)+1), lists.Extend(l.places, int(work.ID)+1)
	l.visits[work.ID] = lasVisit{group: id, started: now}
	g := &l.groups.Items[id]
	g.done, g.jobs, g.below, at.top = 0, g.jobs[:0], at.top, id
	g.jobs.Push(heap.Entry{Key: work.Time, Item: work.ID}, l.places)
	return l.due(at)
}

// Remove implements [Station]. A group that is left empty further down goes when it comes to the top.
func (l *LAS) Remove(server int, id int32, now float64) (float64, Due) {
	at, v := &l.servers[server], l.visits[id]
	l.catchUp(at, now)
	l.groups.Items[v.group].jobs.Remove(int(l.places[id]), l.places)
	for at.top != 0 && len(l.groups.Items[at.top].jobs) == 0 {
		l.groups.Release(at.top)
		at.top = l.groups.Items[at.top].below
	}
	return v.started, l.due(at)
}

func (l *LAS) due(at *lasServer) Due {
	if at.top == 0 {
		return idle()
	}
	g := &l.groups.Items[at.top]
	id, goal := g.jobs[0].Item, g.jobs[0].Key
	if g.below != 0 && l.groups.Items[g.below].done < goal {
		id, goal = 0, l.groups.Items[g.below].done
	}
	return Due{ID: id, At: at.since + max(0, goal-g.done)*float64(len(g.jobs))/at.speed}
}

// Turn implements [Station]. It merges the top two groups. The jobs of the smaller
// move, so none moves more often than the logarithm of their number.
func (l *LAS) Turn(server int, now float64) Due {
	at, groups := &l.servers[server], l.groups.Items
	small, large := at.top, groups[at.top].below
	done, below := groups[large].done, groups[large].below
	if len(groups[small].jobs) > len(groups[large].jobs) {
		small, large = large, small
	}
	for _, entry := range groups[small].jobs {
		groups[large].jobs.Push(entry, l.places)
		l.visits[entry.Item].group = large
	}
	l.groups.Release(small)
	groups[large].done, groups[large].below = done, below
	at.top, at.since = large, now
	return l.due(at)
}

// Touch implements [Station].
func (l *LAS) Touch(servers []int, _ []int32) (sum uint64) {
	for _, server := range servers {
		if top := l.servers[server].top; top != 0 {
			sum += uint64(l.groups.Items[top].jobs[0].Item)
		}
	}
	return sum
}

// SetSpeed implements [Steerable].
func (l *LAS) SetSpeed(server int, factor, now float64) Due {
	l.catchUp(&l.servers[server], now)
	l.servers[server].speed = factor
	return l.due(&l.servers[server])
}

// Held implements [Steerable].
func (l *LAS) Held(list []Work, server int, now float64) []Work {
	l.catchUp(&l.servers[server], now)
	for id := l.servers[server].top; id != 0; id = l.groups.Items[id].below {
		g := &l.groups.Items[id]
		for _, entry := range g.jobs {
			list = append(list, Work{ID: entry.Item, Time: max(0, entry.Key-g.done)})
		}
	}
	return list
}
