package engine

import (
	"slices"
)

func (g *generalLoop) arrive(now float64) {
	if g.pool != nil {
		g.pool.arrive(now)
		return
	}
	l := label{sender: int32(g.choose(now))}
	l.class, l.key = g.labels.next()
	if g.m.Splits {
		g.split(l, now)
		return
	}
	// A batch goes whole to one server by one way, unless the balancer has a line.
	server, way := noServer, 0.0
	for range g.src.batch() {
		id := g.newJob(now, l, 1)
		j := &g.jobs.Items[id]
		j.size = g.src.sizeOf(int(l.class))
		if g.line != nil {
			g.offerToLine(id, now)
			continue
		}
		if server == noServer {
			server, way = g.pick(j, now), g.way()
		}
		g.send(id, server, way, now)
	}
}

// pick asks a job's dispatcher for a server.
func (g *generalLoop) pick(j *job, now float64) int {
	d := &g.all[j.sender]
	d.now = now
	if d.jobReader != nil {
		d.jobReader.ReadJob(g.shown(j, j.size))
	}
	if g.labels.classes != nil {
		if own := g.labels.classes.Servers(int(j.class)); len(own) > 0 {
			return g.pickAmong(d, own)
		}
	}
	server := d.picker.Pick(d)
	g.checkServer(server)
	return server
}

func (g *generalLoop) pickAmong(d *dispatcher, own []int) int {
	server := d.confiner.PickAmong(d, own)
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
	g.pieces.Items[sent].sent = now
	g.changeOwn(server, j.sender, +1)
	if g.delays == nil {
		g.land(sent, now)
	} else {
		g.timers.set(landingDue, now+way, sent)
	}
}

// land brings a whole job to its server, which refuses it if it is full.
func (g *generalLoop) land(id int32, now float64) {
	if !g.place(id, now) {
		g.pieces.Items[id].refused = true
		g.sendBack(id, now)
	}
}

// sendBack starts a reply or a refusal on its way.
func (g *generalLoop) sendBack(id int32, now float64) {
	if g.delays == nil {
		g.reply(id, now)
	} else {
		g.timers.set(replyDue, now+g.delays.next(), id)
	}
}

// reply brings the answer about a piece back to its dispatcher.
func (g *generalLoop) reply(id int32, now float64) {
	p := &g.pieces.Items[id]
	j, server := &g.jobs.Items[p.job], int(p.server)
	g.changeOwn(server, j.sender, -1)
	if g.line != nil {
		g.wakeLine(now)
	}
	if p.refused {
		g.lose(j, server)
		g.close(p.job, now)
		return
	}
	if j.arrival != beforeStart && g.all[j.sender].listener != nil {
		g.all[j.sender].listener.Finished(server, now-p.sent, now)
	}
	j.need--
	if j.need == 0 {
		g.succeed(p.job, server, now)
	}
}
