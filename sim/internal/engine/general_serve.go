package engine

import (
	"cmp"
	"slices"

	"github.com/lbsim/lbsim/sim/internal/station"
)

// place puts a piece at its server, and reports whether there was room.
func (g *generalLoop) place(id int32, now float64) bool {
	p := &g.pieces.Items[id]
	server := int(p.server)
	cluster := g.cluster(server)
	if !g.fits(cluster, int(g.lengths[server])) || g.isDown(server) {
		return false
	}
	work := station.Work{ID: id, Time: p.size * g.m.TimePerSize[cluster], Rank: p.rank}
	g.landed++
	p.serial = g.landed
	if g.ahead != nil {
		g.ahead.add(server, work.Time/g.speed(server), now)
	}
	g.change(server, +1, now)
	g.levels[cluster].Rise(int(g.lengths[server]), now)
	p.present = true
	g.book(server, g.station.Add(server, work, now))
	return true
}

// withdraw takes a piece off its server, finished or not.
func (g *generalLoop) withdraw(server int, id int32, now float64) {
	p := &g.pieces.Items[id]
	started, next := g.station.Remove(server, id, now)
	g.book(server, next)
	g.levels[g.cluster(server)].Fall(int(g.lengths[server]), now)
	g.change(server, -1, now)
	p.present, p.started = false, started
}

func (g *generalLoop) depart(tag int, now float64) {
	server, id := g.untag(tag)
	if id == 0 {
		g.book(server, g.station.Turn(server, now))
		return
	}
	g.withdraw(server, id, now)
	g.lastEnd = now
	g.sendBack(id, now)
}

// heldAt returns what a server holds, in order of arrival there. The list is good until the next call.
func (g *generalLoop) heldAt(server int, now float64) []station.Work {
	g.looked = g.steerable.Held(g.looked[:0], server, now)
	slices.SortFunc(g.looked, func(a, b station.Work) int {
		return cmp.Compare(g.pieces.Items[a.ID].serial, g.pieces.Items[b.ID].serial)
	})
	return g.looked
}

// reviseWork follows a change that a picker which reads work could not foresee: a job
// that left early, or a new speed.
func (g *generalLoop) reviseWork(server int, now float64) {
	if g.ahead == nil {
		return
	}
	g.ahead.forget(server)
	for _, work := range g.heldAt(server, now) {
		g.ahead.add(server, work.Time/g.speed(server), now)
	}
	g.all[0].tell(server, g.all[0].Lengths[server], now)
}
