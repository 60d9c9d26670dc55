package general

import (
	"math"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim/internal/agenda"
	"github.com/lbsim/lbsim/sim/internal/core"
	"github.com/lbsim/lbsim/system"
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

// shown returns a job as a picker or an order sees it.
func (t *tier) shown(id int32, size float64) policy.Job {
	j := &t.jobs.Items[id]
	shown := policy.Job{Arrival: j.arrival, Size: size, Class: int(j.Class), Key: int(j.Key)}
	if t.Model.Priorities != nil {
		shown.Priority = t.Model.Priorities[j.Class]
	}
	return shown
}

// rank returns the place of a job, or of a piece of some size, in the discipline's order.
func (t *tier) rank(id int32, size float64) float64 {
	switch j := &t.jobs.Items[id]; {
	case t.Model.Discipline == system.SJF:
		return size
	case j.arrival == core.BeforeStart:
		return math.Inf(-1)
	case t.Model.Order != nil:
		return ownRank(t.Model.Order, t.shown(id, size))
	default:
		return t.priority(j)
	}
}

// priority returns a job's priority if the discipline goes by those, and else 0.
func (t *tier) priority(j *job) float64 {
	if t.Model.Priorities == nil || t.Model.Discipline != system.Priority && t.Model.Discipline != system.Preemptive {
		return 0
	}
	return float64(t.Model.Priorities[j.Class])
}

func ownRank(order *policy.Order, j policy.Job) float64 {
	defer fault.Blame("discipline", order)
	rank := order.Rank(j)
	if math.IsNaN(rank) {
		fault.Abort(fault.At("discipline", "the order's rank of the job %+v is not a number", j))
	}
	return rank
}
