package engine

import "github.com/lbsim/lbsim/policy"

func (g *generalLoop) arrive(now float64) {
	if g.pool != nil {
		g.pool.arrive(now)
		return
	}
	sender, key := int32(g.choose(now)), int32(0)
	if g.keys != nil {
		key = g.keys.next()
	}
	if g.m.Splits {
		g.split(sender, key, now)
		return
	}
	// A batch goes whole to one server by one way, unless the balancer has a line.
	server, way := noServer, 0.0
	for range g.src.batch() {
		id := g.newJob(now, sender, 1)
		j := &g.jobs.items[id]
		j.size, j.key = g.src.size(), key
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
		d.jobReader.ReadJob(policy.Job{Size: j.size, Key: int(j.key)})
	}
	server := d.picker.Pick(d)
	g.checkServer(server)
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
	j := &g.jobs.items[id]
	sent := g.newPiece(id, server, j.size)
	g.pieces.items[sent].sent = now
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
		g.pieces.items[id].refused = true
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
	p := &g.pieces.items[id]
	j, server := &g.jobs.items[p.job], int(p.server)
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
