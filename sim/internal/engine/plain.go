package engine

import (
	"github.com/lbsim/lbsim/internal/huge"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim/internal/lists"
	"github.com/lbsim/lbsim/sim/internal/station"
)

// plainLoop is a shortcut of the general loop for whole jobs that reach their server at
// once and stay until they end. It takes any view and any picker, but no observer. It needs
// no timers, and one small record for a job.
type plainLoop struct {
	*core
	*dispatch
	replies    bool // a dispatcher must know when its job has ended
	quick      bool
	readsAhead bool
	coming     coming

	// Servers that take one job at a time, the oldest first, need no station: see plain_lines.go.
	agenda *agenda
	free   []float64 // by server: the end of its newest job

	seats
	station station.Station
	jobs    lists.Arena[plainJob]
	pending int // measured jobs at the station
}

type plainJob struct {
	arrival, size float64
	sender        int32
}

func newPlainLoop(c *core) (e *plainLoop, err error) {
	m := c.m
	c.clusterOf = m.ClusterTable()
	e = &plainLoop{core: c, readsAhead: m.Servers<<seatBits(m) >= lookAheadFrom}
	if e.dispatch, err = newDispatch(c, e.readsAhead); err != nil {
		return nil, err
	}
	if hasPlainLines(m) {
		e.agenda, e.free = newAgenda(m.Servers, m.FastestService()), huge.Make[float64](m.Servers, m.Servers)
	} else {
		e.seats, e.station = newSeats(c, true), newStation(c)
	}
	e.replies, e.quick = e.local || e.listening, e.isQuick()
	for server, cluster := range c.startJobs() {
		e.join(server, cluster, 0, plainJob{beforeStart, c.src.startSize(), noDispatcher})
	}
	return e, nil
}

func (e *plainLoop) advance(until float64) {
	switch {
	case e.quick:
		e.runQuick(until)
	case e.agenda != nil:
		e.runLines(until)
	default:
		e.run(until, false)
	}
	e.now = until
}

// run goes on to a time, or if it is draining until no measured job is left.
func (e *plainLoop) run(until float64, draining bool) {
	lastEnd, later := e.instant.limits(until)
	for !draining || e.pending > 0 {
		tag, end := e.calendar.first()
		switch arrival := e.src.arrival(); {
		case e.instant.latest(arrival) < end:
			if arrival >= later {
				return
			}
			e.arrive(arrival)
		case end > lastEnd:
			return
		case tag == pageEnd:
			e.turnPage()
		case !e.tick(end):
			return
		default:
			e.leaveStation(tag, end)
		}
	}
}

func (e *plainLoop) arrive(now float64) {
	e.events++
	sender, size := 0, e.src.size()
	if len(e.all) > 1 || e.refresh > 0 {
		sender = e.choose(now)
	}
	d := &e.all[sender]
	var server int
	if d.paired {
		d.pairs.Ready()
		server = d.pairs.Pick(d.Lengths)
	} else {
		d.Time = now
		if d.jobReader != nil {
			_, key := e.labels.next()
			d.jobReader.ReadJob(policy.Job{Arrival: now, Size: size, Key: int(key)})
		}
		server = d.picker.Pick(&d.View)
		e.checkServer(server)
	}
	if d.foreseer != nil {
		e.readCandidates(d)
	}
	cluster := e.cluster(server)
	for left := e.src.batch(); ; left-- {
		found := e.fits(cluster, int(e.lengths[server]))
		if now < e.to {
			e.tallies[cluster].Arrive(found)
			if e.breakdown != nil {
				e.admitApart(cluster, 0, now, found)
			}
		}
		e.changeOwn(server, int32(sender), +1, now)
		if found {
			e.join(server, cluster, now, plainJob{now, size, int32(sender)})
		} else {
			e.changeOwn(server, int32(sender), -1, now)
		}
		if left == 1 {
			break
		}
		size = e.src.size()
	}
	e.src.pop()
}

func (e *plainLoop) join(server, cluster int, now float64, job plainJob) {
	if e.ahead != nil {
		e.ahead.add(server, job.size*e.m.TimePerSize[cluster], now)
	}
	n := e.lengths[server] + 1
	e.change(server, +1, now)
	e.levels[cluster].Rise(int(n), now)
	if e.station != nil {
		e.enterStation(server, cluster, now, job)
	} else {
		e.enterLine(server, cluster, now, job)
	}
}

// leave records that a job has ended, and tells its dispatcher.
func (e *plainLoop) leave(job sentJob, now float64) {
	server := int(job.server)
	e.levels[e.cluster(server)].Fall(int(e.lengths[server]), now)
	e.change(server, -1, now)
	if e.replies && job.sender != noDispatcher {
		e.changeOwn(server, job.sender, -1, now)
		e.all[job.sender].hear(server, now-job.arrival, now)
	}
	e.lastEnd = now
}

func (e *plainLoop) enterStation(server, cluster int, now float64, job plainJob) {
	id := e.jobs.Take()
	kept := &e.jobs.Items[id]
	kept.arrival, kept.size, kept.sender = job.arrival, job.size, job.sender
	if e.measured(job.arrival) {
		e.pending++
	}
	work := station.Work{ID: id, Time: job.size * e.m.TimePerSize[cluster]}
	if e.m.Discipline == model.SJF {
		work.Rank = job.size
	}
	e.book(server, e.station.Add(server, work, now))
}

func (e *plainLoop) leaveStation(tag int, now float64) {
	server, id := e.untag(tag)
	if id == 0 {
		e.book(server, e.station.Turn(server, now))
		return
	}
	job, cluster := &e.jobs.Items[id], e.cluster(server)
	started, next := e.station.Remove(server, id, now)
	e.book(server, next)
	e.leave(sentJob{job.arrival, int32(server), job.sender}, now)
	e.jobs.Release(id)
	if e.measured(job.arrival) {
		e.pending--
		e.tallies[cluster].Finish(now-job.arrival, started-job.arrival)
		if e.breakdown != nil {
			e.completeApart(cluster, Job{Arrival: job.arrival, Start: started, End: now, Size: job.size})
		}
	}
}

func (e *plainLoop) finish() {
	if e.station == nil { // every job was tallied when it arrived
		return
	}
	e.to = e.instant.earliest(e.now)
	if !e.m.Overtakes() {
		e.src.stopAt(0)
	}
	e.run(never, true)
}

func (e *plainLoop) backlog() int64 {
	if e.station == nil {
		return int64(max(e.agenda.peak, e.agenda.count)) * bytesPerBookedJob
	}
	return int64(len(e.jobs.Items)) * BytesPerPiece
}
