package engine

import (
	"cmp"
	"math"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/queue"
	"github.com/lbsim/lbsim/sim/internal/lists"
)

// job is what arrived. It is sent as pieces, and a whole job is a job of one piece.
type job struct {
	arrival, start, size float64
	first                int32 // its list of pieces
	need                 int32 // pieces still to finish
	sender               int32
	hedge                timerID
	counts               bool // it is measured and was not lost
}

// piece is one visit of a job to a server.
type piece struct {
	work         float64 // its service time
	sent         float64
	job, sibling int32
	server       int32
	ticket       queue.Ticket // zero unless it is at its server
	held         bool         // it waits for the hedge
}

func (g *generalLoop) arrive(now float64) {
	if g.pool != nil {
		g.pool.arrive(now)
		return
	}
	sender := g.choose(now)
	d := &g.all[sender]
	if d.jobReader != nil {
		d.jobReader.ReadJob(policy.Job{Size: g.src.comingSize()})
	}
	if d.splitter != nil {
		g.split(d.splitter.Split(d), int32(sender), now)
		return
	}
	server := d.picker.Pick(d)
	g.checkServer(server)
	for range g.src.batch() {
		id := g.newJob(now, int32(sender), 1)
		placed := g.place(g.newPiece(id, server, g.src.size()), now)
		g.count(id, g.cluster(server), placed)
		if !placed {
			g.close(id, now)
		}
	}
}

func (g *generalLoop) split(r policy.Request, sender int32, now float64) {
	need := cmp.Or(r.Need, len(r.Servers))
	if need < 1 || need > len(r.Servers) || !(r.Hedge >= 0) {
		g.refuse("it asked for %d of %d pieces with a hedge of %v", need, len(r.Servers), r.Hedge)
	}
	g.checkServers(r.Servers)
	id := g.newJob(now, sender, need)
	g.sizes = lists.Extend(g.sizes, len(r.Servers))[:len(r.Servers)]
	g.src.pieceSizes(g.sizes, need)
	placed, held := 0, false
	for i, server := range r.Servers {
		p := g.newPiece(id, server, g.sizes[i])
		switch {
		case r.Hedge > 0 && placed == need:
			g.pieces.items[p].held, held = true, true
		case g.place(p, now):
			placed++
		}
	}
	g.count(id, 0, placed >= need)
	switch {
	case held:
		g.jobs.items[id].hedge = g.timers.set(hedgeDue, now+r.Hedge, id)
	case placed == 0:
		g.close(id, now)
	case placed < need:
		g.jobs.items[id].need = int32(placed)
	}
}

// sendHeld sends the pieces that a job held back.
func (g *generalLoop) sendHeld(id int32, now float64) {
	j := &g.jobs.items[id]
	j.hedge = 0
	for p := j.first; p != 0; p = g.pieces.items[p].sibling {
		if g.pieces.items[p].held {
			g.place(p, now)
		}
	}
}

func (g *generalLoop) newJob(arrival float64, sender int32, need int) int32 {
	return g.jobs.take(job{arrival: arrival, start: math.Inf(1), need: int32(need), sender: sender})
}

func (g *generalLoop) newPiece(id int32, server int, size float64) int32 {
	j := &g.jobs.items[id]
	j.size += size
	j.first = g.pieces.take(piece{work: size * g.m.TimePerSize[g.cluster(server)], job: id, sibling: j.first, server: int32(server)})
	return j.first
}

// count tallies an arrival, as lost if it did not find room.
func (g *generalLoop) count(id int32, part int, found bool) {
	j := &g.jobs.items[id]
	if g.measured(j.arrival) && g.admit(part, found) {
		j.counts = true
		g.pending++
	}
}
