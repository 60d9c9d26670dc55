package general

import (
	"fmt"
	"math"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/queue"
	"github.com/lbsim/lbsim/sim/internal/core"
	"github.com/lbsim/lbsim/system"
)

// This file says what pickers and disciplines see of a job.

// marks has each job's draws. Those that are of its size are multiplied only when it is shown, since a retry changes that.
type marks struct {
	laws  []core.Draws
	drawn [][policy.MostMarks]float64 // by job
}

func (t *tier) planRanks() {
	if t.Model.Marks != nil {
		t.marks = new(marks)
		rand := t.Stream(dist.Marks)
		for i, mark := range t.Model.Marks {
			t.marks.laws = append(t.marks.laws, core.Draws{Key: fmt.Sprintf("marks.%d.law", i), Law: mark.Law, Rand: rand})
		}
	}
	if order := t.Model.Order; order != nil && order.Dynamic {
		t.ranks = []policy.Job{}
		t.station = queue.NewReranked(t.station.(*queue.Slots), order.Quantum, t.rankAgain)
	}
}

func (m *marks) draw(id int32) {
	m.drawn = lists.Extend(m.drawn, int(id)+1)
	for i := range m.laws {
		m.drawn[id][i] = m.laws[i].Next()
	}
}

func (t *tier) rankAgain(id int32, left float64) float64 {
	p := &t.pieces.Items[id]
	if math.IsInf(p.rank, -1) { // as those are that were there at time 0
		return p.rank
	}
	job := t.ranks[id]
	job.Done = max(0, p.size*t.Model.Busy-left/t.Model.TimePerSize[t.Cluster(int(p.server))])
	return ownRank(t.Model.Order, job)
}

// shown returns a job as a picker or an order sees it.
func (t *tier) shown(id int32, size float64) policy.Job {
	j := &t.jobs.Items[id]
	shown := policy.Job{Arrival: j.arrival, Size: size, Class: int(j.Class), Key: int(j.Key)}
	if t.Model.Priorities != nil {
		shown.Priority = t.Model.Priorities[j.Class]
	}
	for i := 0; t.marks != nil && i < len(t.Model.Marks); i++ {
		if shown.Marks[i] = t.marks.drawn[id][i]; t.Model.Marks[i].OfSize {
			shown.Marks[i] *= size
		}
	}
	return shown
}

// rank returns the place of a job's newest piece, which has some size, in the discipline's order.
func (t *tier) rank(id int32, size float64) float64 {
	switch j := &t.jobs.Items[id]; {
	case t.Model.Discipline == system.SJF:
		return size
	case j.arrival == core.BeforeStart:
		return math.Inf(-1)
	case t.Model.Order != nil:
		shown := t.shown(id, size)
		if t.ranks != nil {
			t.ranks = lists.Extend(t.ranks, int(j.first)+1)
			t.ranks[j.first] = shown
		}
		return ownRank(t.Model.Order, shown)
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
