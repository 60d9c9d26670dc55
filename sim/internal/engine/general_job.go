package engine

import (
	"math"

	"github.com/lbsim/lbsim/policy"
)

// job is what arrived. It is sent as pieces, and a whole job is a job of one piece,
// which is its present attempt. A job and a piece each fill one line of the cache.
type job struct {
	arrival, size float64
	outside       float64 // added to its response
	began         float64 // its present attempt
	timer         timerID // its hedge, or the timeout of its attempt
	first         int32   // its list of pieces
	need          int32   // pieces still to finish
	label
	attempts int16
	inLine   bool
	counts   bool // it is measured, and has not been tallied yet
}

// piece is one visit of a job to a server.
type piece struct {
	size, rank float64
	sent       float64
	serial     int64   // the order in which pieces reached their servers
	started    float64 // +Inf until it has left its server
	message    timerID // zero unless it is on its way there or back
	job        int32   // zero once the job has given up on it
	sibling    int32
	server     int32
	present    bool // it is at its server
	held       bool // it waits for the hedge
	refused    bool
}

func (g *generalLoop) newJob(arrival float64, l label, need int) int32 {
	counts := g.measured(arrival)
	if counts {
		g.pending++
	}
	id := g.jobs.Reuse()
	if id == 0 {
		id = g.jobs.Take()
	}
	j := &g.jobs.Items[id]
	*j = job{} // setting the fields in place spares a copy, which stalls
	j.arrival, j.need, j.label, j.counts = arrival, int32(need), l, counts
	return id
}

func (g *generalLoop) newPiece(id int32, server int, size float64) int32 {
	first := g.pieces.Reuse()
	if first == 0 {
		first = g.pieces.Take()
	}
	j, p := &g.jobs.Items[id], &g.pieces.Items[first]
	*p = piece{}
	p.size, p.started, p.job, p.sibling, p.server = size, math.Inf(1), id, j.first, int32(server)
	j.first = first
	if g.ranked {
		p.rank = g.rank(j, size)
	}
	return first
}

// shown returns a job as a picker or an order sees it.
func (g *generalLoop) shown(j *job, size float64) policy.Job {
	shown := policy.Job{Arrival: j.arrival, Size: size, Class: int(j.class), Key: int(j.key)}
	if g.m.Priorities != nil {
		shown.Priority = g.m.Priorities[j.class]
	}
	return shown
}

// part returns where the jobs of a server are tallied. The last part has those of no server.
func (g *generalLoop) part(server int) int {
	if server == noServer {
		return len(g.tallies) - 1
	}
	return min(g.cluster(server), len(g.tallies)-1)
}

func (g *generalLoop) tallyEnd(j *job, server int, succeeded bool) {
	g.pending--
	part := g.part(server)
	g.tallies[part].Arrive(succeeded)
	g.tallies[part].Attempts += int64(j.attempts)
	if g.breakdown == nil {
		return
	}
	for _, t := range g.otherTallies(part, int(j.class), j.arrival) {
		t.Arrive(succeeded)
		t.Attempts += int64(j.attempts)
	}
}

// lose tallies a job as lost. Pieces of it may still be served.
func (g *generalLoop) lose(j *job, server int) {
	if j.counts {
		j.counts = false
		g.tallyEnd(j, server, false)
	}
}

// succeed tallies a job whose last reply is back.
func (g *generalLoop) succeed(j *job, server int, start, now float64) {
	now += j.outside
	switch {
	case !j.counts:
	case g.detailed():
		g.tallyEnd(j, server, true)
		g.complete(g.part(server), Job{Arrival: j.arrival, Start: start, End: now, Size: j.size, Server: server, Class: int(j.class)})
	default:
		g.pending--
		t := &g.tallies[g.part(server)]
		t.Arrive(true)
		t.Attempts += int64(j.attempts)
		t.Finish(now-j.arrival, start-j.arrival)
	}
}

// close cancels what is left of a job, and frees its records. They can be read until the next
// job comes. It returns when the first of its pieces was served.
func (g *generalLoop) close(id int32, now float64) (start float64) {
	j, start := &g.jobs.Items[id], math.Inf(1)
	for next := j.first; next != 0; next = g.pieces.Items[next].sibling {
		p := &g.pieces.Items[next]
		if p.present {
			g.withdraw(int(p.server), next, now)
			g.changeOwn(int(p.server), j.sender, -1, now)
		}
		if p.started < start {
			start = p.started
		}
		g.pieces.Release(next)
	}
	g.free(j, id)
	return start
}

func (g *generalLoop) free(j *job, id int32) {
	if j.timer != 0 {
		g.timers.cancel(j.timer, id)
	}
	g.jobs.Release(id)
}
