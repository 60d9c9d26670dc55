package general

import (
	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/sim/internal/agenda"
)

// lines has the jobs that wait at their dispatchers for a place at a server.
type lines struct {
	jobs     []heap.Heap // by dispatcher
	places   heap.Places
	expiries []agenda.TimerID // by job, if there is a max_wait
	serial   int64
	waking   []bool  // by dispatcher: its line is to move
	woken    []int32 // those dispatchers
}

func newLines(dispatchers int) *lines {
	return &lines{jobs: make([]heap.Heap, dispatchers), waking: make([]bool, dispatchers)}
}

// offerToLine sends a job if there is a place and nobody waits, and else holds it if there is room.
func (t *tier) offerToLine(id int32, now float64) {
	l, j := t.lines, &t.jobs.Items[id]
	switch own := &l.jobs[j.Sender]; {
	case len(*own) == 0 && t.hasPlace(id, now):
		t.send(id, &course{server: noServer}, now)
	case len(*own) < t.Model.LineRoom:
		l.serial++
		l.places = lists.Extend(l.places, len(t.jobs.Items))
		own.Push(heap.Entry{Key: t.priority(j), Tie: l.serial, Item: id}, l.places)
		j.inLine = true
		t.Held.Rise(1, now)
		t.tell(noServer, now)
		if t.Model.MaxWait > 0 {
			l.expiries = lists.Extend(l.expiries, len(t.jobs.Items))
			l.expiries[id] = t.timers.Set(agenda.LineExpiryDue, now+t.Model.MaxWait, id)
		}
	default:
		t.fail(id, noServer, now)
	}
}

// wakeLine has a dispatcher's line move, once all the replies of this instant are in.
func (t *tier) wakeLine(sender int32, now float64) {
	if t.lines != nil {
		t.wakeJobsInLine(sender, now)
	}
}

func (t *tier) wakeJobsInLine(sender int32, now float64) {
	l := t.lines
	if sender < 0 || len(l.jobs[sender]) == 0 || l.waking[sender] {
		return
	}
	if l.waking[sender], l.woken = true, append(l.woken, sender); len(l.woken) == 1 {
		t.timers.Set(agenda.LineDue, now, int32(t.number))
	}
}

func (t *tier) moveLines(now float64) {
	l := t.lines
	for i := 0; i < len(l.woken); i++ {
		own := &l.jobs[l.woken[i]]
		for len(*own) > 0 && t.hasPlace((*own)[0].Item, now) {
			id := (*own)[0].Item
			t.leaveLine(id, now)
			t.send(id, &course{server: noServer}, now)
		}
		l.waking[l.woken[i]] = false
	}
	l.woken = l.woken[:0]
}

func (t *tier) leaveLine(id int32, now float64) {
	l, j := t.lines, &t.jobs.Items[id]
	l.jobs[j.Sender].Remove(int(l.places[id]), l.places)
	j.inLine = false
	t.Held.Fall(1, now)
	t.tell(noServer, now)
	if l.expiries != nil && l.expiries[id] != 0 {
		t.timers.Cancel(l.expiries[id], id)
	}
}

// giveUpInLine fails the attempt of a job that has waited too long. The next may have other servers.
func (t *tier) giveUpInLine(id int32, now float64) {
	t.leaveLine(id, now)
	t.wakeLine(t.jobs.Items[id].Sender, now)
	t.fail(id, noServer, now)
}
