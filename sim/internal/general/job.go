package general

import (
	"math"

	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/sim/internal/agenda"
	"github.com/lbsim/lbsim/sim/internal/core"
)

// job is what arrived. It is sent as pieces, and a whole job is a job of one piece,
// which is its present attempt. A job and a piece each fill one line of the cache.
type job struct {
	arrival, size float64
	began         float64        // its present attempt
	timer         agenda.TimerID // its hedge, or the timeout of its attempt
	first         int32          // its list of pieces
	need          int32          // pieces still to finish
	from          int32          // its origin's name for it
	core.Label
	attempts int16
	tier     int16
	inLine   bool
	counts   bool // it is measured
}

// piece is one visit of a job to a server.
type piece struct {
	size, rank float64
	sent       float64
	serial     int64          // the order in which pieces reached their servers
	started    float64        // +Inf until it has left its server
	message    agenda.TimerID // zero unless it is on its way there or back, or waits for some time at its server
	job        int32          // zero once the job has given up on it
	sibling    int32
	server     int32
	tier       int16
	stage      stage
	hit        bool
}

// stage is where a piece is.
type stage uint8

const (
	away     stage = iota // from its server, before or after its service
	heldBack              // until the hedge
	refused               // and on its way back
	atStation
	holding  // its slot, in its sequel
	inSequel // with no slot
)

func (p *piece) atServer() bool { return p.stage >= atStation }

func (t *tier) newJob(arrival float64, l core.Label, from int32) int32 {
	counts := t.Measured(arrival) && from != nobody
	if counts {
		t.pending++
	}
	id := t.jobs.Reuse()
	if id == 0 {
		id = t.jobs.Take()
	}
	j := &t.jobs.Items[id]
	*j = job{} // setting the fields in place spares a copy, which stalls
	j.arrival, j.need, j.Label, j.from, j.tier, j.counts = arrival, 1, l, from, t.number, counts
	return id
}

func (t *tier) newPiece(id int32, server int, size float64) int32 {
	first := t.pieces.Reuse()
	if first == 0 {
		first = t.pieces.Take()
	}
	j, p := &t.jobs.Items[id], &t.pieces.Items[first]
	*p = piece{}
	p.size, p.started, p.job, p.sibling, p.server, p.tier = size, math.Inf(1), id, j.first, int32(server), t.number
	j.first = first
	if t.keyOf != nil { // the piece may outlive its job
		t.keyOf = lists.Extend(t.keyOf, int(first)+1)
		t.keyOf[first] = j.Key
		if j.arrival == core.BeforeStart {
			t.keyOf[first] = -1
		}
	}
	if t.ranked {
		p.rank = t.rank(id, size)
	}
	return first
}
