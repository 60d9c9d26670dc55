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
	length := g.change(server, g.jobs.items[p.job].sender, +1, now)
	g.levels[cluster].Rise(length, now)
	if g.clearAt != nil {
		g.clearAt[server] = max(g.clearAt[server], now) + p.work
	}
	p.sent = now
	p.ticket = g.station.Add(server, station.Work{ID: id, Time: p.work}, now)
	g.book(server)
	return true
}

// withdraw takes a piece off its server, finished or not.
func (g *generalLoop) withdraw(p *piece, now float64) {
	server, j := int(p.server), &g.jobs.items[p.job]
	length := g.change(server, j.sender, -1, now)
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
	p := &g.pieces.items[id]
	g.withdraw(p, now)
	g.lastEnd = now
	j := &g.jobs.items[p.job]
	if j.sender != noDispatcher && g.all[j.sender].listener != nil {
		g.all[j.sender].listener.Finished(server, now-p.sent, now)
	}
	j.need--
	if j.need > 0 {
		return
	}
	// Closing comes first, since a piece that is cancelled may have been the first to start.
	g.close(p.job, now)
	if j.counts {
		g.pending--
		part := min(g.cluster(server), len(g.tallies)-1)
		g.complete(part, Job{Arrival: j.arrival, Start: j.start, End: now, Size: j.size, Server: server})
	}
}

// close cancels what is left of a job, and frees its records. They can be read until the next job comes.
func (g *generalLoop) close(id int32, now float64) {
	j := &g.jobs.items[id]
	for p := j.first; p != 0; p = g.pieces.items[p].sibling {
		if g.pieces.items[p].ticket != 0 {
			g.withdraw(&g.pieces.items[p], now)
		}
		g.pieces.release(p)
	}
	if j.hedge != 0 {
		g.timers.cancel(j.hedge)
	}
	g.jobs.release(id)
}
