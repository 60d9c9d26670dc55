package general

import (
	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/queue"
)

// This file says how a job's size becomes time in a slot, and time outside one.

// giveWork gives a new job its size and its time outside the servers.
func (t *tier) giveWork(id int32) {
	j := &t.jobs.Items[id]
	j.size = t.Source.SizeOf(int(j.Class))
	if t.marks != nil {
		t.marks.draw(id)
	}
	if t.outside != nil {
		t.outside = lists.Extend(t.outside, int(id)+1)
		t.outside[id] = t.Source.Outside()
	}
}

// timeInSlot returns how long a piece needs a slot that it does not share.
func (t *tier) timeInSlot(p *piece, cluster int) float64 {
	return p.size * t.Model.TimePerSize[cluster] * t.Model.Busy
}

// sequel is what a piece does at its server after its time in a slot. It sets timers of the
// kind PauseDue, and ends by having the piece depart.
type sequel interface {
	begin(id int32, now float64)
	// goOn follows one of its timers.
	goOn(id int32, now float64)
	// abandon is told of a piece that leaves its server, whether or not its sequel is over.
	abandon(id int32, now float64)
}

// lingerers are the pieces that are in their sequel.
type lingerers struct {
	sequel
	holder queue.Holding // nil unless they keep their slots, and then they are not listed here
	at     [][]int32     // by server
	places []int32       // by piece: its place in that list
}

func (t *tier) useSequel(s sequel) {
	t.lingering = &lingerers{sequel: s, at: make([][]int32, t.Model.Servers)}
	if t.Model.HoldsSlot() {
		t.lingering.holder = t.station.(queue.Holding)
		return
	}
	t.InUse = make([]queue.Levels, len(t.Model.Clusters))
	t.observers = append(t.observers, &slotCount{t, make([]int32, t.Model.Servers)})
}

// served follows the end of a piece's time in a slot.
func (t *tier) served(server int, id int32, now float64) {
	l := t.lingering
	if l == nil {
		t.depart(server, id, now)
		return
	}
	if l.holder != nil {
		t.cancelMessage(id)
		t.seats.Book(server, l.holder.Hold(server, id, now))
		t.pieces.Items[id].stage = holding
		l.begin(id, now)
		return
	}
	t.leaveStation(server, id, now)
	l.places = lists.Extend(l.places, int(id)+1)
	l.places[id], l.at[server] = int32(len(l.at[server])), append(l.at[server], id)
	t.pieces.Items[id].stage = inSequel
	t.tell(server, now)
	l.begin(id, now)
}

func (t *tier) resume(id int32, now float64) {
	t.pieces.Items[id].message = 0
	t.lingering.goOn(id, now)
}

// cancelMessage stops the timer of a piece at its server, if it has one.
func (t *tier) cancelMessage(id int32) {
	if p := &t.pieces.Items[id]; p.message != 0 {
		t.timers.Cancel(p.message, id)
		p.message = 0
	}
}

func (l *lingerers) remove(server int, id int32, now float64) {
	list := l.at[server]
	last := list[len(list)-1]
	list[l.places[id]], l.places[last] = last, l.places[id]
	l.at[server] = list[:len(list)-1]
	l.abandon(id, now)
}

// slotsInUse returns those of a server.
func (t *tier) slotsInUse(server int) int32 {
	jobs := t.Lengths[server]
	if t.lingering != nil {
		jobs -= int32(len(t.lingering.at[server]))
	}
	return min(jobs, int32(t.Model.Clusters[t.Cluster(server)].Slots))
}

// slotCount keeps up the slots in use, where the lengths do not tell them.
type slotCount struct {
	*tier
	last []int32 // by server
}

func (s *slotCount) observe(server int, now float64) {
	if server != noServer {
		inUse := s.slotsInUse(server)
		s.InUse[s.Cluster(server)].Change(int(inUse-s.last[server]), now)
		s.last[server] = inUse
	}
}

// timeOutside returns what a job's response has beyond its last reply.
func (t *tier) timeOutside(id int32) float64 {
	if t.outside == nil {
		return 0
	}
	return t.outside[id]
}
