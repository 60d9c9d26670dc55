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

// runQuick is runLines for one cluster, whose jobs come singly. It has the steps of a job's
// arrival and of its end in one body, since the calls would be a third of its time.
func (e *plainLoop) runQuick(until float64) {
	lastEnd, later := e.instant.limits(until)
	c, src, agenda, lengths := e.core, e.src, e.agenda, e.lengths
	levels, jobs, timePerSize, room := &e.levels[0], &e.tallies[0], e.m.TimePerSize[0], e.m.Room[0]
	all, local, watcher := e.all, e.local, e.all[0].watcher
	for {
		switch now, end := src.arrival(), math.Float64frombits(agenda.next.at); {
		case c.instant.latest(now) < end:
			if now >= later {
				return
			}
			c.events++
			sender, server, size := 0, 0, src.size()
			if len(all) > 1 {
				sender = e.rand.IntN(len(all))
			}
			d := &all[sender]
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
			ahead := int(lengths[server])
			jobs.Arrive(ahead < room)
			if ahead >= room {
				continue
			}
			lengths[server]++
			if local {
				d.Lengths[server]++
			}
			levels.Rise(ahead+1, now)
			start := startAfter(math.Float64bits(e.free[server]), math.Float64bits(now), math.Float64bits(c.instant.latest(now)))
			end = start + float64(size*timePerSize)
			e.free[server] = end
			jobs.Finished, jobs.Response, jobs.Wait = jobs.Finished+1, jobs.Response+(end-now), jobs.Wait+(start-now)
			if !jobs.Times.TryAdd(end - now) {
				jobs.Times.Add(end - now)
			}
			agenda.add(end, now, sentJob{now, int32(server), int32(sender)})
			if watcher != nil {
				watcher.Changed(server, ahead, ahead+1)
			}
		case end > lastEnd:
			return
		case agenda.next.tag.server == pageEnd:
			e.turnAgenda()
		case !c.tick(end):
			return
		default:
			job := agenda.next.tag
			agenda.pop()
			server, n := int(job.server), int(lengths[job.server])
			lengths[server]--
			levels.Fall(n, end)
			c.lastEnd = end
			if watcher != nil {
				all[0].Time = end
				watcher.Changed(server, n, n-1)
			}
			if e.replies && job.sender != noDispatcher {
				d := &all[job.sender]
				if local {
					d.Lengths[server]--
				}
				if d.listener != nil {
					d.Time = end
					d.listener.Finished(server, end-job.arrival, end)
				}
			}
		}
	}
}
