package engine

import (
	"math"

	"github.com/lbsim/lbsim/internal/model"
)

// hasPlainLines reports whether servers take one job at a time, the oldest first. A job's end is
// then settled when it arrives, so it is tallied then, and a server needs no list of its jobs.
func hasPlainLines(m *model.Model) bool { return hasFixedSlots(m) && mostSlots(m) == 1 }

// runLines goes on to a time.
func (e *plainLoop) runLines(until float64) {
	lastEnd, later := e.instant.limits(until)
	for {
		job, end := e.agenda.next.tag, math.Float64frombits(e.agenda.next.at)
		switch arrival := e.src.arrival(); {
		case e.instant.latest(arrival) < end:
			if arrival >= later {
				return
			}
			e.arrive(arrival)
		case end > lastEnd:
			return
		case job.server == pageEnd:
			e.turnAgenda()
		case !e.tick(end):
			return
		default:
			e.agenda.pop()
			e.leave(job, end)
		}
	}
}

// enterLine follows the rise in the server's length.
func (e *plainLoop) enterLine(server, cluster int, now float64, job plainJob) {
	start := now
	if e.lengths[server] > 1 {
		start = e.free[server]
	}
	end := start + float64(job.size*e.m.TimePerSize[cluster])
	e.free[server] = end
	e.agenda.add(end, now, sentJob{job.arrival, int32(server), job.sender})
	if job.arrival >= e.from {
		e.complete(cluster, Job{Arrival: now, Start: start, End: end, Size: job.size})
	}
}

func (e *plainLoop) work() [][]float64 {
	work := make([][]float64, len(e.levels))
	for server, free := range e.free {
		if n := e.lengths[server]; n > 0 {
			addWork(work, e.cluster(server), int(n), free-e.now)
		}
	}
	return work
}
