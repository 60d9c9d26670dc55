package engine

import (
	"slices"

	"github.com/lbsim/lbsim/sim/internal/lists"
)

func (g *generalLoop) arrive(now float64) {
	if g.pool != nil {
		g.pool.arrive(now)
		g.pool.readAhead(now)
		return
	}
	l := label{sender: int32(g.choose(now))}
	if g.labelled {
		l.class, l.key = g.labels.next()
	}
	if g.m.Splits {
		g.split(l, now)
		return
	}
	// A batch goes whole to one server by one way, unless the balancer has a line.
	server, way, maySpill := noServer, 0.0, g.m.Arrivals.Spill
	var own []int
	if g.confined {
		own = g.labels.classes.Servers(int(l.class))
	}
	for range g.src.batch() {
		id := g.newJob(now, l, 1)
		g.jobs.Items[id].size, g.jobs.Items[id].outside = g.src.sizeOf(int(l.class)), g.src.outside()
		if g.confined {
			g.ownServers = lists.Extend(g.ownServers, int(id)+1)
			g.ownServers[id] = append(g.ownServers[id][:0], own...)
		}
		if g.client != nil {
			g.client.earn(l.sender)
			g.beginAttempt(id, now)
		}
		if g.line != nil {
			g.offerToLine(id, now)
			continue
		}
		if server == noServer {
			server, way = g.pick(id, now), g.way()
		}
		if maySpill && !g.takes(server) {
			server, maySpill = g.pick(id, now), false
		}
		g.send(id, server, way, now)
	}
}

// sendAlone routes a job that is no part of a batch.
func (g *generalLoop) sendAlone(id int32, now float64) {
	server := g.pick(id, now)
	if g.m.Arrivals.Spill && !g.takes(server) {
		server = g.pick(id, now)
	}
	g.send(id, server, g.way(), now)
}

// takes reports whether a server is up and has room.
func (g *generalLoop) takes(server int) bool {
	return g.fits(g.cluster(server), int(g.lengths[server])) && !g.isDown(server)
}

func (g *generalLoop) isDown(server int) bool {
	return g.incidents != nil && g.incidents.outages[server] > 0
}

// pick asks a job's dispatcher for a server.
func (g *generalLoop) pick(id int32, now float64) int {
	j := &g.jobs.Items[id]
	d := &g.all[j.sender]
	d.Time = now
	if g.confined && len(g.ownServers[id]) > 0 {
		return g.pickAmong(d, j, g.usable(g.ownServers[id]))
	}
	if d.standIn != nil {
		return d.inUse[g.ask(d.standIn, j, now)]
	}
	var server int
	if d.paired {
		d.pairs.Ready()
		server = d.pairs.Pick(d.Lengths)
	} else {
		server = g.ask(d, j, now)
	}
	if d.foreseer != nil {
		g.readCandidates(d)
	}
	return server
}

func (g *generalLoop) ask(d *dispatcher, j *job, now float64) int {
	d.Time = now
	if d.jobReader != nil {
		d.jobReader.ReadJob(g.shown(j, j.size))
	}
	server := d.picker.Pick(&d.View)
	if uint(server) >= uint(len(d.Lengths)) {
		g.refuseServer(server, len(d.Lengths))
	}
	return server
}

func (g *generalLoop) pickAmong(d *dispatcher, j *job, own []int) int {
	if d.jobReader != nil {
		d.jobReader.ReadJob(g.shown(j, j.size))
	}
	server := d.confiner.PickAmong(&d.View, own)
	if !g.m.BuiltIn && !slices.Contains(own, server) {
		g.refuse("it chose server %d for a job that may use only %v", server, own)
	}
	return server
}

// way draws the network's time for one way.
func (g *generalLoop) way() float64 {
	if g.delays == nil {
		return 0
	}
	return g.delays.next()
}

// send starts a whole job on its way to a server.
func (g *generalLoop) send(id int32, server int, way, now float64) {
	j := &g.jobs.Items[id]
	sent := g.newPiece(id, server, j.size)
	p := &g.pieces.Items[sent]
	p.sent = now
	g.changeOwn(server, j.sender, +1, now)
	if g.delays == nil {
		g.land(sent, now)
	} else {
		p.message = g.timers.set(landingDue, now+way, sent)
	}
}

// land brings a whole job to its server, which refuses it if it is full or down.
func (g *generalLoop) land(id int32, now float64) {
	g.pieces.Items[id].message = 0
	if !g.place(id, now) {
		g.pieces.Items[id].refused = true
		g.sendBack(id, now)
	}
}

// sendBack starts a reply or a refusal on its way, if anybody still waits for it.
func (g *generalLoop) sendBack(id int32, now float64) {
	switch p := &g.pieces.Items[id]; {
	case p.job == 0:
		g.pieces.Release(id)
	case g.delays == nil:
		g.reply(id, now)
	default:
		p.message = g.timers.set(replyDue, now+g.delays.next(), id)
	}
}

// reply brings the answer about a piece back to its dispatcher.
func (g *generalLoop) reply(id int32, now float64) {
	p := &g.pieces.Items[id]
	j, server := &g.jobs.Items[p.job], int(p.server)
	g.changeOwn(server, j.sender, -1, now)
	if g.line != nil {
		g.wakeLine(now)
	}
	if p.refused {
		j.first = 0
		g.pieces.Release(id)
		g.fail(p.job, server, now)
		return
	}
	if g.listening && j.arrival != beforeStart {
		g.all[j.sender].hear(server, now-p.sent, now)
	}
	j.need--
	switch id := p.job; {
	case !g.m.Splits:
		g.pieces.Release(j.first)
		g.free(j, id)
		g.succeed(j, server, p.started, now)
	case j.need == 0:
		// A piece that is cancelled may have been the first to start.
		g.succeed(j, server, g.close(id, now), now)
	}
}
