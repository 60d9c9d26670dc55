package general

import "github.com/lbsim/lbsim/internal/lists"

// This file says how a job's size becomes time in a slot, and time outside one.

// giveWork gives a new job its size and its time outside the servers.
func (t *tier) giveWork(id int32) {
	j := &t.jobs.Items[id]
	j.size = t.Source.SizeOf(int(j.Class))
	if t.outside != nil {
		t.outside = lists.Extend(t.outside, int(id)+1)
		t.outside[id] = t.Source.Outside()
	}
}

// timeInSlot returns how long a piece needs a slot that it does not share.
func (t *tier) timeInSlot(p *piece, cluster int) float64 {
	return p.size * t.Model.TimePerSize[cluster]
}

// served follows the end of a piece's time in a slot.
func (t *tier) served(server int, id int32, now float64) {
	t.withdraw(server, id, now)
	t.LastEnd = now
	t.sendBack(id, now)
}

// timeOutside returns what a job's response has beyond its last reply.
func (t *tier) timeOutside(id int32) float64 {
	if t.outside == nil {
		return 0
	}
	return t.outside[id]
}
