package general

import "github.com/lbsim/lbsim/sim/internal/agenda"

// pause is the sequel of work that only waits: the part of a size that needs no slot.
type pause struct{ *tier }

func (w pause) begin(id int32, now float64) {
	p := &w.pieces.Items[id]
	time := p.size * (1 - w.Model.Busy) * w.Model.TimePerSize[w.Cluster(int(p.server))]
	if w.speeds != nil {
		time /= w.speeds[p.server]
	}
	p.message = w.timers.Set(agenda.PauseDue, now+time, id)
}

func (w pause) goOn(id int32, now float64) { w.depart(int(w.pieces.Items[id].server), id, now) }

func (w pause) abandon(id int32, _ float64) { w.cancelMessage(id) }
