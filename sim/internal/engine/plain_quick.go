package engine

import (
	"math"

	"github.com/lbsim/lbsim/internal/model"
)

// isQuick reports whether runQuick applies.
func (e *plainLoop) isQuick() bool {
	m := e.m
	return e.station == nil && len(m.Clusters) == 1 && e.breakdown == nil && (!e.local || e.unwatched) &&
		!m.Features.Has(model.Batch, model.Refresh, model.WorkReader, model.JobReader)
}

// runQuick is run for plain lines in one cluster, whose jobs come singly. It has arrive,
// join, leaveLine and serve in one body, since the calls would be a fifth of its time.
func (e *plainLoop) runQuick(until float64) {
	lastEnd, later := e.instant.limits(until)
	c, src, calendar, lengths, waiting := e.core, e.src, e.calendar, e.lengths, e.waiting
	levels, jobs, timePerSize, room := &e.levels[0], &e.tallies[0], e.m.TimePerSize[0], e.m.Room[0]
	all, local, watcher := e.all, e.local, e.all[0].watcher
	for {
		var job plainJob
		server, now := calendar.first()
		switch arrival := src.arrival(); {
		case c.instant.latest(arrival) < now:
			if arrival >= later {
				return
			}
			c.events++
			now, job = arrival, plainJob{arrival: arrival, size: src.size()}
			if len(all) > 1 {
				job.sender = int32(e.rand.IntN(len(all)))
			}
			d := &all[job.sender]
			if d.paired {
				d.pairs.Ready()
				server = d.pairs.Pick(d.Lengths)
			} else {
				d.Time = now
				server = d.picker.Pick(&d.View)
				if uint(server) >= uint(len(lengths)) {
					e.refuseServer(server, len(lengths))
				}
			}
			if d.foreseer != nil {
				e.readCandidates(d)
			}
			src.pop()
			n := int(lengths[server]) + 1
			jobs.Arrive(n <= room)
			if n > room {
				continue
			}
			lengths[server]++
			if local {
				d.Lengths[server]++
			}
			levels.Rise(n, now)
			if watcher != nil {
				watcher.Changed(server, n-1, n)
			}
			if n > 1 {
				waiting.Push(server, job)
				continue
			}
		case now > lastEnd:
			return
		case server == pageEnd:
			e.turnPage()
			continue
		case !c.tick(now):
			return
		default:
			n := int(lengths[server])
			lengths[server]--
			levels.Fall(n, now)
			if watcher != nil {
				watcher.Changed(server, n, n-1)
			}
			if e.replies && e.serving[server].sender != noDispatcher {
				ended := e.serving[server]
				d := &all[ended.sender]
				if local {
					d.Lengths[server]--
				}
				if d.listener != nil {
					d.listener.Finished(server, now-ended.arrival, now)
				}
			}
			if n == 1 {
				calendar.set(server, math.Inf(1), server)
				c.lastEnd = now
				continue
			}
			job = waiting.Pop(server)
		}
		end := now + float64(job.size*timePerSize)
		if calendar.booked == nil {
			calendar.tree.set(server, math.Float64bits(end), uint64(server))
		} else {
			calendar.setOnPage(server, end, server)
		}
		if e.replies {
			e.serving[server] = sentJob{job.arrival, job.sender}
		}
		if job.arrival >= c.from {
			jobs.Finished, jobs.Response, jobs.Wait = jobs.Finished+1, jobs.Response+(end-job.arrival), jobs.Wait+(now-job.arrival)
			if !jobs.Times.TryAdd(end - job.arrival) {
				jobs.Times.Add(end - job.arrival)
			}
		}
	}
}
