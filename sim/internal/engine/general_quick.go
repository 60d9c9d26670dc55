package engine

import (
	"math"

	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/sim/internal/station"
)

// isQuick reports whether runQuick applies: jobs are whole, come singly with no labels, and go
// straight to the server that is picked, and only their times are tallied.
func (g *generalLoop) isQuick() bool {
	return !g.detailed() && !g.ranked && !g.m.Features.Has(
		model.Outside, model.Batch, model.Pieces, model.Line, model.Spill, model.Classes, model.HasKeys, model.Incidents, model.Refresh, model.WorkReader)
}

// runQuick is run with the steps of a job that succeeds at once written out in four functions,
// since calls and tests for other features take a third of the time. It keeps the same records, and
// leaves refusals, timeouts and retries to the general code.
func (g *generalLoop) runQuick(lastEnd, later float64) {
	c, calendar, src := g.core, g.calendar, g.src
	for {
		first, arrival := *calendar.top, src.arrival()
		withArrival := math.Float64bits(c.instant.latest(arrival)) &^ (1 << 63)
		switch {
		case first.at <= min(g.timers.first.latest, withArrival):
			now := math.Float64frombits(first.at)
			switch {
			case now > lastEnd:
				return
			case int(first.tag) == pageEnd:
				g.turnPage()
			case !c.tick(now):
				return
			default:
				g.departQuickly(int(first.tag), now)
			}
		case g.timers.first.at <= withArrival:
			now := math.Float64frombits(g.timers.first.at)
			if now >= later || !c.tick(now) {
				return
			}
			switch kind, subject := g.timers.pop(); kind {
			case replyDue:
				g.replyQuickly(subject, now)
			case landingDue:
				g.landQuickly(subject, now)
			default:
				g.fire(kind, subject, now)
			}
		case arrival >= later:
			return
		default:
			c.events++
			g.arriveQuickly(arrival)
			if src.pop(); src.err != nil {
				return
			}
		}
	}
}

// arriveQuickly is arrive, with newJob, beginAttempt, pick and send.
func (g *generalLoop) arriveQuickly(now float64) {
	sender := 0
	if len(g.all) > 1 {
		sender = g.rand.IntN(len(g.all))
	}
	size, id, sent := g.src.size(), g.jobs.Reuse(), g.pieces.Reuse()
	if id == 0 {
		id = g.jobs.Take()
	}
	if sent == 0 {
		sent = g.pieces.Take()
	}
	j, p, d := &g.jobs.Items[id], &g.pieces.Items[sent], &g.all[sender]
	*j = job{}
	*p = piece{}
	j.arrival, j.size, j.began, j.first, j.need, j.sender = now, size, now, sent, 1, int32(sender)
	p.size, p.sent, p.started, p.job = size, now, math.Inf(1), id
	if g.measured(now) {
		j.counts = true
		g.pending++
	}
	if d.paired {
		d.pairs.Ready()
		p.server = int32(d.pairs.Pick(d.Lengths))
	} else {
		p.server = int32(g.ask(d, j, now))
	}
	if d.foreseer != nil {
		g.readCandidates(d)
	}
	if g.local {
		d.Lengths[p.server]++
		d.tell(int(p.server), d.Lengths[p.server]-1, now)
	}
	if c := g.client; c != nil {
		c.earn(j.sender)
		j.attempts = 1
		if c.timeouts != nil {
			j.timer = g.timers.set(timeoutDue, now+c.timeouts.next(), id)
		}
	}
	if g.delays == nil {
		g.landQuickly(sent, now)
	} else {
		p.message = g.timers.set(landingDue, now+g.delays.next(), sent)
	}
}

// landQuickly is land, with place.
func (g *generalLoop) landQuickly(id int32, now float64) {
	c, p := g.core, &g.pieces.Items[id]
	server := int(p.server)
	cluster, length := c.cluster(server), int(g.lengths[server])
	if !c.fits(cluster, length) {
		g.land(id, now)
		return
	}
	p.message, p.present = 0, true
	c.levels[cluster].Rise(length+1, now)
	g.change(server, +1, now)
	g.book(server, g.station.Add(server, station.Work{ID: id, Time: p.size * c.m.TimePerSize[cluster]}, now))
}

// departQuickly is depart, with withdraw and sendBack.
func (g *generalLoop) departQuickly(tag int, now float64) {
	server, id := g.untag(tag)
	c, p := g.core, &g.pieces.Items[id]
	if id == 0 || p.job == 0 {
		g.depart(tag, now)
		return
	}
	c.lastEnd = now
	c.levels[c.cluster(server)].Fall(int(g.lengths[server]), now)
	g.change(server, -1, now)
	started, next := g.station.Remove(server, id, now)
	p.present, p.started = false, started
	g.book(server, next)
	if g.delays == nil {
		g.replyQuickly(id, now)
	} else {
		p.message = g.timers.set(replyDue, now+g.delays.next(), id)
	}
}

// replyQuickly is reply, with free and succeed.
func (g *generalLoop) replyQuickly(id int32, now float64) {
	p := &g.pieces.Items[id]
	j, server := &g.jobs.Items[p.job], int(p.server)
	if p.refused || j.sender == noDispatcher {
		g.reply(id, now)
		return
	}
	if j.counts {
		g.pending--
		t, response := &g.tallies[min(g.cluster(server), len(g.tallies)-1)], now-j.arrival
		t.Arrived, t.Finished, t.Attempts = t.Arrived+1, t.Finished+1, t.Attempts+int64(j.attempts)
		t.Response, t.Wait = t.Response+response, t.Wait+(p.started-j.arrival)
		if !t.Times.TryAdd(response) {
			t.Times.Add(response)
		}
	}
	g.pieces.Release(id)
	g.jobs.Release(p.job)
	d := &g.all[j.sender]
	if g.local {
		d.Lengths[server]--
		d.tell(server, d.Lengths[server]+1, now)
	}
	d.hear(server, now-p.sent, now)
	if j.timer != 0 {
		g.timers.cancel(j.timer, p.job)
	}
}
