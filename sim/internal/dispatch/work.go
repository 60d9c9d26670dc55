package dispatch

import (
	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/sim/internal/core"
)

// workAhead knows when each server would start a new job under FIFO, whatever its discipline is.
type workAhead struct {
	c     *core.Core
	free  []float64    // by server: when it has a free slot
	slots []heap.Times // by server: when each slot that was ever used is free; nil with one slot each
}

func newWorkAhead(c *core.Core) *workAhead {
	w := &workAhead{c: c, free: make([]float64, c.Model.Servers)}
	if c.Model.Features.Has(model.Slots) {
		w.slots = make([]heap.Times, c.Model.Servers)
	}
	return w
}

func (w *workAhead) clearAt(server int) float64 { return w.free[server] }

// Add gives a server a job of some service time.
func (w *workAhead) Add(server int, time, now float64) {
	end := max(w.free[server], now) + time
	if w.slots == nil {
		w.free[server] = end
		return
	}
	ends, slots := &w.slots[server], w.c.Model.Clusters[w.c.Cluster(server)].Slots
	if len(*ends) == slots || len(*ends) > 0 && (*ends)[0] <= now {
		ends.ReplaceFirst(end)
	} else {
		ends.Push(end)
	}
	if len(*ends) == slots {
		w.free[server] = (*ends)[0]
	}
}

// Forget has a server hold nothing.
func (w *workAhead) Forget(server int) {
	w.free[server] = 0
	if w.slots != nil {
		w.slots[server] = w.slots[server][:0]
	}
}
