package general

import (
	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/sim/internal/agenda"
)

// line is the jobs that wait at the balancer for a place at a server.
type line struct {
	jobs   heap.Heap
	places heap.Places
	serial int64
	waking bool // a timer is set to move it
}

// offerToLine sends a job if there is a place and nobody waits, and else holds it if there is room.
func (t *tier) offerToLine(id int32, now float64) {
	l, j := t.line, &t.jobs.Items[id]
	switch {
	case len(l.jobs) == 0 && t.All[0].HasPlace(now):
		t.send(id, &course{server: noServer}, now)
	case len(l.jobs) < t.Model.LineRoom:
		l.serial++
		l.places = lists.Extend(l.places, len(t.jobs.Items))
		l.jobs.Push(heap.Entry{Key: t.priority(j), Tie: l.serial, Item: id}, l.places)
		j.inLine = true
		t.Held.Rise(1, now)
	default:
		t.fail(id, noServer, now)
	}
}

// wakeLine has the line move, once all the replies of this instant are in.
func (t *tier) wakeLine(now float64) {
	if t.line != nil {
		t.wakeJobsInLine(now)
	}
}

func (t *tier) wakeJobsInLine(now float64) {
	if l := t.line; len(l.jobs) > 0 && !l.waking {
		l.waking = true
		t.timers.Set(agenda.LineDue, now, int32(t.number))
	}
}

func (t *tier) moveLine(now float64) {
	l := t.line
	for len(l.jobs) > 0 && t.All[0].HasPlace(now) {
		id := l.jobs[0].Item
		t.leaveLine(id, now)
		t.send(id, &course{server: noServer}, now)
	}
	l.waking = false
}

func (t *tier) leaveLine(id int32, now float64) {
	t.line.jobs.Remove(int(t.line.places[id]), t.line.places)
	t.jobs.Items[id].inLine = false
	t.Held.Fall(1, now)
}
