package fast

import (
	"math"

	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/sim/internal/agenda"
	"github.com/lbsim/lbsim/sim/internal/core"
)

// HasPlainLines reports whether servers take one job at a time, the oldest first. A job's end is
// then settled when it arrives, so it is tallied then, and a server needs no list of its jobs.
func HasPlainLines(m *model.Model) bool { return core.HasFixedSlots(m) && core.MostSlots(m) == 1 }

// runLines goes on to a time.
func (e *plainLoop) runLines(until float64) {
	lastEnd, later := e.Instant.Limits(until)
	for {
		job, end := e.agenda.Next.Tag, math.Float64frombits(e.agenda.Next.At)
		switch arrival := e.Source.Arrival(); {
		case e.Instant.Latest(arrival) < end:
			if arrival >= later {
				return
			}
			e.arrive(arrival)
		case end > lastEnd:
			return
		case job.Server == agenda.PageEnd:
			e.turnAgenda()
		case !e.Tick(end):
			return
		default:
			e.agenda.Pop()
			e.leave(job, end)
		}
	}
}

// enterLine follows the rise in the server's length.
func (e *plainLoop) enterLine(server, cluster int, now float64, job plainJob) {
	start := now
	if e.Lengths[server] > 1 {
		start = e.free[server]
	}
	end := start + float64(job.size*e.Model.TimePerSize[cluster])
	e.free[server] = end
	e.agenda.Add(end, now, job.sentTo(server))
	if job.arrival >= e.From {
		e.Complete(cluster, core.Job{Arrival: now, Start: start, End: end, Size: job.size})
	}
}

func (e *plainLoop) Work() [][]float64 {
	work := make([][]float64, len(e.Levels))
	for server, free := range e.free {
		if n := e.Lengths[server]; n > 0 {
			core.AddWork(work, e.Cluster(server), int(n), free-e.Now)
		}
	}
	return work
}
