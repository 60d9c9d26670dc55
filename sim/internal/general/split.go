package general

import (
	"cmp"
	"math"

	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim/internal/agenda"
)

// split sends the arriving job in pieces.
func (t *tier) split(id int32, now float64) {
	t.giveWork(id)
	j := &t.jobs.Items[id]
	r := t.request(id)
	t.sizes = lists.Extend(t.sizes, len(r.Servers))[:len(r.Servers)]
	t.Source.PieceSizes(t.sizes, j.size, int(j.Class), r.Need)
	j.size, j.need = lists.Sum(t.sizes), 0
	held := false
	for i, server := range r.Servers {
		p := t.newPiece(id, server, t.sizes[i])
		switch {
		case r.Hedge > 0 && int(j.need) == r.Need:
			t.pieces.Items[p].stage, held = heldBack, true
		case t.takes(server):
			t.travel(p, 0, now)
			j.need = min(j.need+1, int32(r.Need))
		}
	}
	if held {
		j.timer = t.timers.Set(agenda.HedgeDue, now+r.Hedge, id)
	}
	if int(j.need) < r.Need {
		t.loseInPart(id, now)
	}
}

// request asks a job's dispatcher for its servers.
func (t *tier) request(id int32) policy.Request {
	j := &t.jobs.Items[id]
	d := &t.All[j.Sender]
	if d.Splitter == nil {
		t.Refuse("it describes jobs in pieces, and has no Split method")
	}
	if d.JobReader != nil {
		d.JobReader.ReadJob(t.shown(id, j.size))
	}
	r := d.Splitter.Split(d.Shown)
	r.Need = cmp.Or(r.Need, len(r.Servers))
	if r.Need < 1 || r.Need > len(r.Servers) || !(r.Hedge >= 0) {
		t.Refuse("it asked for %d of %d pieces with a hedge of %v", r.Need, len(r.Servers), r.Hedge)
	}
	t.CheckServers(r.Servers)
	return r
}

// loseInPart ends a job of which too few pieces found room. Those are still served, as a job of nobody's.
func (t *tier) loseInPart(id int32, now float64) {
	lost := t.jobs.Items[id]
	if lost.need == 0 {
		t.cancelPieces(id, now)
	} else {
		rest := t.newJob(lost.arrival, lost.Label, nobody)
		t.jobs.Items[rest].first, t.jobs.Items[rest].need = lost.first, lost.need
		for p := lost.first; p != 0; p = t.pieces.Items[p].sibling {
			t.pieces.Items[p].job = rest
		}
	}
	t.end(id, outcome{server: noServer}, now)
}

// sendHeld sends the pieces that a job held back.
func (t *tier) sendHeld(id int32, now float64) {
	j := &t.jobs.Items[id]
	j.timer = 0
	for next := j.first; next != 0; next = t.pieces.Items[next].sibling {
		if p := &t.pieces.Items[next]; p.stage == heldBack && t.takes(int(p.server)) {
			t.travel(next, 0, now)
		}
	}
	t.loseIfHopeless(id, now)
}

// loseIfHopeless ends a job of which so many pieces have failed in their calls that too few are left.
func (t *tier) loseIfHopeless(id int32, now float64) {
	j, left := &t.jobs.Items[id], int32(0)
	for next := j.first; next != 0; next = t.pieces.Items[next].sibling {
		if p := &t.pieces.Items[next]; p.atServer() || p.stage == heldBack && j.timer != 0 {
			left++
		}
	}
	if left < j.need {
		t.cancelPieces(id, now)
		t.end(id, outcome{server: noServer}, now)
	}
}

// pieceDone ends a job once enough of its pieces are back.
func (t *tier) pieceDone(id int32, server int, now float64) {
	j := &t.jobs.Items[id]
	if j.need--; j.need == 0 {
		t.end(id, outcome{succeeded: true, server: server, start: t.cancelPieces(id, now)}, now)
	}
}

// cancelPieces frees all of a job's pieces. It returns when the first was served, which may be one that is cancelled.
func (t *tier) cancelPieces(id int32, now float64) (start float64) {
	j, start := &t.jobs.Items[id], math.Inf(1)
	for next := j.first; next != 0; next = t.pieces.Items[next].sibling {
		p := &t.pieces.Items[next]
		if p.atServer() {
			t.withdraw(int(p.server), next, now)
			t.ChangeOwn(int(p.server), j.Sender, -1, now)
		}
		start = min(start, p.started)
		t.pieces.Release(next)
	}
	return start
}
