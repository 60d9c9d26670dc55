package engine

import (
	"cmp"

	"github.com/lbsim/lbsim/sim/internal/lists"
)

// split sends the arriving job in pieces.
func (g *generalLoop) split(l label, now float64) {
	d, id := &g.all[l.sender], g.newJob(now, l, 0)
	j, size := &g.jobs.Items[id], g.src.sizeOf(int(l.class))
	if d.splitter == nil {
		g.refuse("it describes jobs in pieces, and has no Split method")
	}
	if d.jobReader != nil {
		d.jobReader.ReadJob(g.shown(j, size))
	}
	r := d.splitter.Split(&d.View)
	need := cmp.Or(r.Need, len(r.Servers))
	if need < 1 || need > len(r.Servers) || !(r.Hedge >= 0) {
		g.refuse("it asked for %d of %d pieces with a hedge of %v", need, len(r.Servers), r.Hedge)
	}
	g.checkServers(r.Servers)
	j.need, j.outside = int32(need), g.src.outside()
	g.sizes = lists.Extend(g.sizes, len(r.Servers))[:len(r.Servers)]
	g.src.pieceSizes(g.sizes, size, int(l.class), need)
	j.size = lists.Sum(g.sizes)
	placed, held := 0, false
	for i, server := range r.Servers {
		p := g.newPiece(id, server, g.sizes[i])
		switch {
		case r.Hedge > 0 && placed == need:
			g.pieces.Items[p].held, held = true, true
		case g.sendPiece(p, now):
			placed++
		}
	}
	if placed < need {
		g.lose(j, noServer)
		j.need = int32(placed)
	}
	if held {
		j.timer = g.timers.set(hedgeDue, now+r.Hedge, id)
	} else if placed == 0 {
		g.close(id, now)
	}
}

// sendPiece puts one of several pieces at its server, and reports whether there was room.
func (g *generalLoop) sendPiece(id int32, now float64) bool {
	if !g.place(id, now) {
		return false
	}
	p := &g.pieces.Items[id]
	p.sent = now
	g.changeOwn(int(p.server), g.jobs.Items[p.job].sender, +1, now)
	return true
}

// sendHeld sends the pieces that a job held back.
func (g *generalLoop) sendHeld(id int32, now float64) {
	j := &g.jobs.Items[id]
	j.timer = 0
	for p := j.first; p != 0; p = g.pieces.Items[p].sibling {
		if g.pieces.Items[p].held {
			g.sendPiece(p, now)
		}
	}
}
