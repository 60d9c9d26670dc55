package engine

import (
	"math"
	"math/bits"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim/internal/station"
)

// steered reports whether the loop needs a station.Steerable.
func steered(m *model.Model) bool {
	return m.Incidents != nil || m.Features.Has(model.Cancelling) && m.Features.Has(model.WorkReader)
}

// hasFixedSlots reports whether the station is a station.FIFO, whose seats cost memory even when they are idle.
func hasFixedSlots(m *model.Model) bool {
	const mostSeats = 1 << 21
	slots := mostSlots(m)
	fits := slots == 1 || slots <= station.MostSeats && m.Servers*slots <= mostSeats
	return fits && m.Discipline == model.FIFO && !m.Features.Has(model.OwnOrder, model.Throughput) && !steered(m)
}

// seatBits returns how many low bits of a seat's number are its slot. The rest are its server.
func seatBits(m *model.Model) uint {
	if m.Pool != nil || !hasFixedSlots(m) {
		return 0
	}
	return uint(bits.Len(uint(mostSlots(m) - 1)))
}

func newStation(c *core) station.Station {
	m := c.m
	preemption := station.Never
	switch {
	case m.Discipline == model.LAS:
		return station.NewLAS(m.Servers)
	case m.Discipline == model.SRPT:
		preemption = station.ByWorkLeft
	case m.Discipline == model.Preemptive, m.Order != nil && m.Order.Preemptive:
		preemption = station.ByRank
	case hasFixedSlots(m):
		return station.NewFIFO(m.Servers, func(server int) int { return m.Clusters[c.cluster(server)].Slots })
	}
	kinds := make([]station.Kind, len(m.Clusters))
	for i := range kinds {
		kinds[i] = station.Kind{AtOnce: m.AtOnce(i), Throughput: func(jobs int) float64 { return m.Throughput(i, jobs) }}
	}
	if m.Discipline == model.PS && !steered(m) {
		return station.NewShared(m.Servers, kinds, c.cluster)
	}
	return station.NewSlots(m.Servers, preemption, kinds, c.cluster)
}

// rank returns the place of a job, or of a piece of some size, in the discipline's order.
func (g *generalLoop) rank(j *job, size float64) float64 {
	switch {
	case g.m.Discipline == model.SJF:
		return size
	case j.arrival == beforeStart:
		return math.Inf(-1)
	case g.m.Order != nil:
		return ownRank(g.m.Order, g.shown(j, size))
	}
	return g.priority(j)
}

// priority returns a job's priority if the discipline goes by those, and else 0.
func (g *generalLoop) priority(j *job) float64 {
	if g.m.Priorities == nil || g.m.Discipline != model.Priority && g.m.Discipline != model.Preemptive {
		return 0
	}
	return float64(g.m.Priorities[j.class])
}

func ownRank(order *policy.Order, j policy.Job) float64 {
	defer fault.Blame("discipline", order)
	rank := order.Rank(j)
	if math.IsNaN(rank) {
		fault.Abort(fault.At("discipline", "the order's rank of the job %+v is not a number", j))
	}
	return rank
}
