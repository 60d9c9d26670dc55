package engine

import (
	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/sim/internal/lists"
)

// line is the jobs that wait at the balancer for a place at a server.
type line struct {
	jobs   heap.Heap
	places heap.Places
	serial int64
	waking bool // a timer is set to move it
}

// offerToLine sends a job if there is a place and nobody waits, and else holds it if there is room.
func (g *generalLoop) offerToLine(id int32, now float64) {
	l, j := g.line, &g.jobs.Items[id]
	switch {
	case len(l.jobs) == 0 && g.all[0].hasPlace(now):
		g.send(id, g.pick(id, now), g.way(), now)
	case len(l.jobs) < g.m.LineRoom:
		l.serial++
		l.places = lists.Extend(l.places, len(g.jobs.Items))
		l.jobs.Push(heap.Entry{Key: g.priority(j), Tie: l.serial, Item: id}, l.places)
		j.inLine = true
		g.held.Rise(1, now)
	default:
		g.fail(id, noServer, now)
	}
}

// wakeLine has the line move, once all the replies of this instant are in.
func (g *generalLoop) wakeLine(now float64) {
	if l := g.line; len(l.jobs) > 0 && !l.waking {
		l.waking = true
		g.timers.set(lineDue, now, 0)
	}
}

func (g *generalLoop) moveLine(now float64) {
	l := g.line
	for len(l.jobs) > 0 && g.all[0].hasPlace(now) {
		id := l.jobs[0].Item
		g.leaveLine(id, now)
		g.send(id, g.pick(id, now), g.way(), now)
	}
	l.waking = false
}

func (g *generalLoop) leaveLine(id int32, now float64) {
	g.line.jobs.Remove(int(g.line.places[id]), g.line.places)
	g.jobs.Items[id].inLine = false
	g.held.Fall(1, now)
}
