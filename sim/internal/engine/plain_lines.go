package engine

import (
	"math"

	"github.com/lbsim/lbsim/internal/model"
)

// hasPlainLines reports whether servers take one job at a time, the oldest first. A job's end
// is then settled when its service starts, so it is tallied then, and only waiting jobs are stored.
func hasPlainLines(m *model.Model) bool { return hasFixedSlots(m) && mostSlots(m) == 1 }

// sentJob is what a reply needs of a job.
type sentJob struct {
	arrival float64
	sender  int32
}

func (e *plainLoop) serve(server, cluster int, now float64, job plainJob) {
	end := now + float64(job.size*e.m.TimePerSize[cluster])
	e.calendar.set(server, end, server)
	if e.replies {
		e.serving[server] = sentJob{job.arrival, job.sender}
	}
	if job.arrival < e.from {
		return
	}
	e.tallies[cluster].Finish(end-job.arrival, now-job.arrival)
	if e.breakdown != nil {
		e.completeApart(cluster, Job{Arrival: job.arrival, Start: now, End: end, Size: job.size})
	}
}

func (e *plainLoop) leaveLine(server int, now float64) {
	n, cluster := e.lengths[server], e.cluster(server)
	e.change(server, -1, now)
	if e.replies && e.serving[server].sender != noDispatcher {
		job := e.serving[server]
		e.changeOwn(server, job.sender, -1)
		e.all[job.sender].hear(server, now-job.arrival, now)
	}
	e.levels[cluster].Fall(int(n), now)
	if n > 1 {
		e.serve(server, cluster, now, e.waiting.Pop(server))
	} else {
		e.calendar.set(server, math.Inf(1), server)
		e.lastEnd = now
	}
}

// finishLines needs no more events: under FIFO, later arrivals do not delay those waiting.
func (e *plainLoop) finishLines() {
	for server, n := range e.lengths {
		start, cluster := e.calendar.at(server), e.cluster(server)
		for ; n > 1; n-- {
			job := e.waiting.Pop(server)
			end := start + float64(job.size*e.m.TimePerSize[cluster])
			if job.arrival >= e.from {
				e.complete(cluster, Job{Arrival: job.arrival, Start: start, End: end, Size: job.size})
			}
			start = end
		}
	}
}

func (e *plainLoop) work() [][]float64 {
	work := make([][]float64, len(e.levels))
	for server, n := range e.lengths {
		if n == 0 || e.station != nil {
			continue
		}
		end := e.calendar.at(server)
		for t := e.waiting.Front(server); t != 0; t = e.waiting.Next(t) {
			end += e.waiting.At(t).size * e.m.TimePerSize[e.cluster(server)]
		}
		addWork(work, e.cluster(server), int(n), end-e.now)
	}
	return work
}
