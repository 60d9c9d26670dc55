package core

import (
	"math/bits"

	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/queue"
	"github.com/lbsim/lbsim/system"
)

// steered reports whether the loop needs a queue.Steerable.
func steered(m *model.Model) bool {
	return m.Incidents != nil || m.Features.Has(model.Acting) && !m.BuiltIn || m.Features.Has(model.Cancelling, model.Shedding, model.Calling) && m.Features.Has(model.WorkReader)
}

// HasFixedSlots reports whether the station is a queue.FIFO, whose seats cost memory even when they are idle.
func HasFixedSlots(m *model.Model) bool {
	const mostSeats = 1 << 21
	slots := MostSlots(m)
	fits := slots == 1 || slots <= queue.MostSeats && m.Servers*slots <= mostSeats
	return fits && m.Discipline == system.FIFO && !m.Features.Has(model.OwnOrder, model.Throughput) && !steered(m)
}

// SeatBits returns how many low bits of a seat's number are its slot. The rest are its server.
func SeatBits(m *model.Model) uint {
	if m.Pool != nil || !HasFixedSlots(m) {
		return 0
	}
	return uint(bits.Len(uint(MostSlots(m) - 1)))
}

// NewStation returns the idle servers of the model's discipline.
func NewStation(c *Core) queue.Station {
	m := c.Model
	preemption := queue.Never
	switch {
	case m.Discipline == system.LAS:
		return queue.NewLAS(m.Servers)
	case m.Discipline == system.SRPT:
		preemption = queue.ByWorkLeft
	case m.Discipline == system.Preemptive, m.Order != nil && m.Order.Preemptive:
		preemption = queue.ByRank
	case HasFixedSlots(m):
		return queue.NewFIFO(m.Servers, func(server int) int { return m.Clusters[c.Cluster(server)].Slots })
	}
	kinds := make([]queue.Kind, len(m.Clusters))
	for i := range kinds {
		kinds[i] = queue.Kind{AtOnce: m.AtOnce(i), Throughput: func(jobs int) float64 { return m.Throughput(i, jobs) }}
	}
	if m.Discipline == system.PS && !steered(m) {
		return queue.NewShared(m.Servers, kinds, c.Cluster)
	}
	return queue.NewSlots(m.Servers, preemption, kinds, c.Cluster)
}

// MostSlots returns those of the widest server.
func MostSlots(m *model.Model) (most int) {
	for _, cluster := range m.Clusters {
		most = max(most, cluster.Slots)
	}
	return most
}
