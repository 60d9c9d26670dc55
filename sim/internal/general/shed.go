package general

import (
	"github.com/lbsim/lbsim/queue"
	"github.com/lbsim/lbsim/sim/internal/agenda"
)

// This file refuses the attempts that have not started within max_wait.

func (t *tier) watchWait(id int32, now float64) {
	if t.waits(id) {
		t.pieces.Items[id].message = t.timers.Set(agenda.ExpiryDue, now+t.Model.MaxWait, id)
	}
}

func (t *tier) waits(id int32) bool {
	station, queues := t.station.(queue.Queueing)
	return queues && station.Waits(id)
}

func (t *tier) expire(id int32, now float64) {
	p := &t.pieces.Items[id]
	if p.message = 0; t.waits(id) {
		server := int(p.server)
		t.turnAway(server, id, now)
		t.reviseWork(server, now)
	}
}

func (t *tier) expireInLine(id int32, now float64) {
	t.lines.expiries[id] = 0
	t.giveUpInLine(id, now)
}
