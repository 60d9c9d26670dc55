package engine

import "github.com/lbsim/lbsim/sim/internal/station"

// place puts a piece at its server, and reports whether there was room.
func (g *generalLoop) place(id int32, now float64) bool {
	p := &g.pieces.items[id]
	server := int(p.server)
	cluster := g.cluster(server)
	if !g.fits(cluster, int(g.lengths[server])) {
		return false
	}
	if g.ahead != nil {
		g.ahead.add(server, p.work, now)
	}
	g.levels[cluster].Rise(g.change(server, +1, now), now)
	p.ticket = g.station.Add(server, station.Work{ID: id, Time: p.work}, now)
	g.book(server)
	return true
}

// withdraw takes a piece off its server, finished or not.
func (g *generalLoop) withdraw(p *piece, now float64) {
	server, j := int(p.server), &g.jobs.items[p.job]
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
	g.withdraw(&g.pieces.items[id], now)
	g.lastEnd = now
	g.sendBack(id, now)
}
