package general

import (
	"cmp"
	"slices"

	"github.com/lbsim/lbsim/queue"
	"github.com/lbsim/lbsim/system"
)

// place puts a piece at its server, which takes it.
func (t *tier) place(id int32, now float64) {
	p := &t.pieces.Items[id]
	server := int(p.server)
	cluster := t.Cluster(server)
	t.landed++
	if t.eventful {
		t.prepare(id, now)
	}
	work := queue.Work{ID: id, Time: t.timeInSlot(p, cluster), Rank: p.rank}
	p.serial, p.stage = t.landed, atStation
	if t.Ahead != nil {
		t.foresee(server, work, now)
	}
	t.Change(server, +1, now)
	t.Levels[cluster].Rise(int(t.Lengths[server]), now)
	t.seats.Book(server, t.station.Add(server, work, now))
	if t.eventful {
		if t.Model.MaxWait > 0 {
			t.watchWait(id, now)
		}
		t.tell(server, now)
	}
}

// prepare settles the size and the rank of a piece that has reached its server.
func (t *tier) prepare(id int32, now float64) {
	p := &t.pieces.Items[id]
	if t.control != nil {
		t.control.noteLanding(id, int(p.server), now)
	}
	if t.caches != nil && t.keyOf[id] >= 0 && t.caches.See(int(p.server), t.keyOf[id]) {
		p.hit, p.size = true, p.size*t.Model.Cache.Hit
	}
	switch t.Model.Discipline {
	case system.LIFO:
		p.rank = -float64(t.landed)
	case system.SJF:
		p.rank = p.size
	default:
	}
}

// observer follows what the servers hold.
type observer interface {
	// observe is called after each change at a server, or with noServer in the lines.
	observe(server int, now float64)
}

func (t *tier) tell(server int, now float64) {
	for _, o := range t.observers {
		o.observe(server, now)
	}
}

// depart has a piece that is done leave its server, and reply.
func (t *tier) depart(server int, id int32, now float64) {
	if t.control != nil {
		t.control.noteDeparture(id, server, now)
	}
	t.withdraw(server, id, now)
	t.LastEnd = now
	t.sendBack(id, now)
}

// withdraw takes a piece off its server, finished or not.
func (t *tier) withdraw(server int, id int32, now float64) {
	p := &t.pieces.Items[id]
	switch p.stage {
	case inSequel:
		t.lingering.remove(server, id, now)
	case holding:
		t.lingering.abandon(id, now)
		t.leaveStation(server, id, now)
	default:
		t.leaveStation(server, id, now)
	}
	t.Levels[t.Cluster(server)].Fall(int(t.Lengths[server]), now)
	t.Change(server, -1, now)
	p.stage = away
	t.tell(server, now)
}

func (t *tier) leaveStation(server int, id int32, now float64) {
	started, next := t.station.Remove(server, id, now)
	t.seats.Book(server, next)
	t.pieces.Items[id].started = started
	t.cancelMessage(id)
}

func (t *tier) endService(tag int, now float64) {
	if server, id := t.seats.Untag(tag); id != 0 {
		t.served(server, id, now)
	} else {
		t.seats.Book(server, t.station.Turn(server, now))
	}
}

// refuseAll has a server send back all that it holds.
func (t *tier) refuseAll(server int, now float64) {
	if t.caches != nil {
		t.caches.Forget(server)
	}
	for _, work := range t.heldAt(server, now) {
		t.turnAway(server, work.ID, now)
	}
	for t.lingering != nil && len(t.lingering.at[server]) > 0 {
		t.turnAway(server, t.lingering.at[server][0], now)
	}
	t.reviseWork(server, now)
}

// turnAway has a server refuse a piece that it holds.
func (t *tier) turnAway(server int, id int32, now float64) {
	t.withdraw(server, id, now)
	t.pieces.Items[id].stage, t.LastEnd = refused, now
	t.sendBack(id, now)
}

func (t *tier) setSpeed(server int, factor, now float64) {
	t.speeds[server] = factor
	t.seats.Book(server, t.station.(queue.Steerable).SetSpeed(server, factor, now))
	t.reviseWork(server, now)
}

// foresee shows some work to a picker that reads work.
func (t *tier) foresee(server int, work queue.Work, now float64) {
	if t.speeds != nil {
		work.Time /= t.speeds[server]
	}
	t.Ahead.Add(server, work.Time, now)
}

// heldAt returns what a server holds, in order of arrival there. The list is good until the next call.
func (t *tier) heldAt(server int, now float64) []queue.Work {
	t.looked = t.station.(queue.Steerable).Held(t.looked[:0], server, now)
	slices.SortFunc(t.looked, func(a, b queue.Work) int {
		return cmp.Compare(t.pieces.Items[a.ID].serial, t.pieces.Items[b.ID].serial)
	})
	return t.looked
}

// reviseWork follows a change that a picker which reads work could not foresee: a job
// that left early, or a new speed.
func (t *tier) reviseWork(server int, now float64) {
	if t.Ahead == nil {
		return
	}
	t.Ahead.Forget(server)
	for _, work := range t.heldAt(server, now) {
		t.foresee(server, work, now)
	}
	t.All[0].Tell(server, t.All[0].Lengths[server], now)
}
