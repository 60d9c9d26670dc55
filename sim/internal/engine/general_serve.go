package engine

import "github.com/lbsim/lbsim/sim/internal/station"

// place puts a piece at its server, and reports whether there was room.
func (g *generalLoop) place(id int32, now float64) bool {
	p := &g.pieces.Items[id]
	server := int(p.server)
	cluster := g.cluster(server)
	if !g.fits(cluster, int(g.lengths[server])) {
		return false
	}
	work := station.Work{ID: id, Time: p.size * g.m.TimePerSize[cluster]}
	if g.ranked {
		work.Rank = g.rank(&g.jobs.Items[p.job], p.size)
	}
	if g.ahead != nil {
		g.ahead.add(server, work.Time, now)
	}
	g.levels[cluster].Rise(g.change(server, +1, now), now)
	p.ticket = g.station.Add(server, work, now)
	g.book(server)
	return true
}

// withdraw takes a piece off its server, finished or not.
func (g *generalLoop) withdraw(p *piece, now float64) {
	server, j := int(p.server), &g.jobs.Items[p.job]
	length := g.change(server, -1, now)
	g.levels[g.cluster(server)].Fall(length+1, now)
	j.start = min(j.start, g.station.Remove(server, p.ticket, now))
	p.ticket = 0
	g.book(server)
}

// book keeps a server's next end of service in the calendar.
func (g *generalLoop) book(server int) {
	_, end := g.station.Next(server)
	g.calendar.set(server, end)
}

func (g *generalLoop) depart(server int, now float64) {
	id, _ := g.station.Next(server)
	if id == 0 {
		g.station.Turn(server, now)
		g.book(server)
		return
	}
	g.withdraw(&g.pieces.Items[id], now)
	g.lastEnd = now
	g.sendBack(id, now)
}
