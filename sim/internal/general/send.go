package general

import (
	"github.com/lbsim/lbsim/sim/internal/agenda"
	"github.com/lbsim/lbsim/sim/internal/core"
)

// course is the way of a batch, which goes whole to one server. A lone job is a batch of one.
type course struct {
	server   int // noServer until one is picked
	delay    float64
	maySpill bool
}

func (t *tier) newCourse() course { return course{server: noServer, maySpill: t.Model.Arrivals.Spill} }

// attempt begins a job's first try, or a later one.
func (t *tier) attempt(id int32, way *course, now float64) {
	if t.client != nil {
		t.startClock(id, now)
	}
	if t.lines == nil {
		t.send(id, way, now)
	} else {
		t.offerToLine(id, now)
	}
}

// send is the one way to a server: a job is given one, travels there, and is admitted or refused.
func (t *tier) send(id int32, way *course, now float64) {
	if way.server == noServer {
		way.server = t.pick(id, now)
		if t.delays != nil {
			way.delay = t.delays.Next()
		}
	}
	if way.maySpill && !t.takes(way.server) {
		way.server, way.maySpill = t.pick(id, now), false
	}
	if t.tried != nil {
		t.tried[id] = append(t.tried[id], way.server)
	}
	t.travel(t.newPiece(id, way.server, t.jobs.Items[id].size), way.delay, now)
}

// travel starts a piece on its way to its server.
func (t *tier) travel(id int32, delay, now float64) {
	p := &t.pieces.Items[id]
	p.sent = now
	t.ChangeOwn(int(p.server), t.jobs.Items[p.job].Sender, +1, now)
	if t.delays == nil {
		t.land(id, now)
	} else {
		p.message = t.timers.Set(agenda.LandingDue, now+delay, id)
	}
}

// land brings a piece to its server, which refuses it if it is full or down.
func (t *tier) land(id int32, now float64) {
	p := &t.pieces.Items[id]
	p.message = 0
	if t.takes(int(p.server)) {
		t.place(id, now)
	} else {
		p.stage = refused
		t.sendBack(id, now)
	}
}

// sendBack starts a reply or a refusal on its way, if anybody still waits for it.
func (t *tier) sendBack(id int32, now float64) {
	switch p := &t.pieces.Items[id]; {
	case p.job == 0:
		t.pieces.Release(id)
	case t.delays == nil:
		t.reply(id, now)
	default:
		p.message = t.timers.Set(agenda.ReplyDue, now+t.delays.Next(), id)
	}
}

// reply brings the answer about a piece back to its dispatcher.
func (t *tier) reply(id int32, now float64) {
	p := &t.pieces.Items[id]
	j, server := &t.jobs.Items[p.job], int(p.server)
	t.ChangeOwn(server, j.Sender, -1, now)
	t.wakeLine(j.Sender, now)
	t.hearOf(j.Sender, server, p.stage != refused, now)
	if p.stage == refused && t.Model.Splits {
		t.loseIfHopeless(p.job, now)
		return
	}
	if p.stage == refused {
		j.first = 0
		t.pieces.Release(id)
		t.fail(p.job, server, now)
		return
	}
	if t.Listening && j.arrival != core.BeforeStart {
		t.All[j.Sender].Hear(server, now-p.sent, now)
	}
	if t.Model.Splits {
		t.pieceDone(p.job, server, now)
		return
	}
	t.pieces.Release(id)
	t.end(p.job, outcome{succeeded: true, server: server, start: p.started, hit: p.hit}, now)
}
