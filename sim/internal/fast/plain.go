package fast

import (
	"github.com/lbsim/lbsim/internal/huge"
	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/queue"
	"github.com/lbsim/lbsim/sim/internal/agenda"
	"github.com/lbsim/lbsim/sim/internal/core"
	"github.com/lbsim/lbsim/sim/internal/dispatch"
	"github.com/lbsim/lbsim/system"
)

// plainLoop is a shortcut of the general loop for whole jobs that reach their server at
// once and stay until they end. It takes any view and any picker, but no observer. It needs
// no timers, and one small record for a job.
type plainLoop struct {
	*core.Core
	*dispatch.Dispatch
	replies    bool // a dispatcher must know when its job has ended
	readsAhead bool
	coming     dispatch.Coming

	// Servers that take one job at a time, the oldest first, need no station: see plain_lines.go.
	agenda *agenda.Ends
	free   []float64 // by server: the end of its newest job

	core.Seats
	station queue.Station
	jobs    lists.Arena[plainJob]
	pending int // measured jobs at the station
}

type plainJob struct {
	arrival, size float64
	sender        int32
}

func (j plainJob) sentTo(server int) agenda.SentJob {
	return agenda.SentJob{Arrival: j.arrival, Server: int32(server), Sender: j.sender}
}

// NewPlain returns the loop for whole jobs that need no timer.
func NewPlain(c *core.Core) (_ core.Loop, err error) {
	m := c.Model
	c.ClusterOf = m.ClusterTable()
	e := &plainLoop{Core: c, readsAhead: m.Servers<<core.SeatBits(m) >= core.LookAheadFrom}
	if e.Dispatch, err = dispatch.New(c, e.readsAhead); err != nil {
		return nil, err
	}
	if HasPlainLines(m) {
		e.agenda, e.free = agenda.NewEnds(m.Servers, m.FastestService()), huge.Make[float64](m.Servers, m.Servers)
	} else {
		e.Seats, e.station = core.NewSeats(c, true), core.NewStation(c)
	}
	e.replies = e.Local || e.Listening
	for server, cluster := range c.StartJobs() {
		e.join(server, cluster, 0, plainJob{core.BeforeStart, c.Source.StartSize(), dispatch.NoDispatcher})
	}
	return e, nil
}

func (e *plainLoop) Advance(until float64) {
	switch {
	case e.agenda != nil:
		e.runLines(until)
	default:
		e.run(until, false)
	}
	e.Now = until
}

// run goes on to a time, or if it is draining until no measured job is left.
func (e *plainLoop) run(until float64, draining bool) {
	lastEnd, later := e.Instant.Limits(until)
	for !draining || e.pending > 0 {
		tag, end := e.Calendar.First()
		switch arrival := e.Source.Arrival(); {
		case e.Instant.Latest(arrival) < end:
			if arrival >= later {
				return
			}
			e.arrive(arrival)
		case end > lastEnd:
			return
		case tag == agenda.PageEnd:
			e.turnPage()
		case !e.Tick(end):
			return
		default:
			e.leaveStation(tag, end)
		}
	}
}

func (e *plainLoop) arrive(now float64) {
	e.Events++
	sender, size := 0, e.Source.Size()
	if len(e.All) > 1 || e.Refresh > 0 {
		sender = e.Choose(now)
	}
	d := &e.All[sender]
	var server int
	if d.Paired {
		d.Pairs.Ready()
		server = d.Pairs.Pick(d.Lengths)
	} else {
		d.Time = now
		if d.JobReader != nil {
			_, key := e.Labels.Next()
			d.JobReader.ReadJob(policy.Job{Arrival: now, Size: size, Key: int(key)})
		}
		server = d.Picker.Pick(&d.View)
		e.CheckServer(server)
	}
	if d.Foreseer != nil {
		e.readCandidates(d)
	}
	cluster := e.Cluster(server)
	for left := e.Source.Batch(); ; left-- {
		found := e.Fits(cluster, int(e.Lengths[server]))
		if now < e.To {
			e.Tallies[cluster].Arrive(found)
			if e.Breakdown != nil {
				e.AdmitApart(cluster, 0, now, found)
			}
		}
		e.ChangeOwn(server, int32(sender), +1, now)
		if found {
			e.join(server, cluster, now, plainJob{now, size, int32(sender)})
		} else {
			e.ChangeOwn(server, int32(sender), -1, now)
		}
		if left == 1 {
			break
		}
		size = e.Source.Size()
	}
	e.Source.Pop()
}

func (e *plainLoop) join(server, cluster int, now float64, job plainJob) {
	if e.Ahead != nil {
		e.Ahead.Add(server, job.size*e.Model.TimePerSize[cluster], now)
	}
	n := e.Lengths[server] + 1
	e.Change(server, +1, now)
	e.Levels[cluster].Rise(int(n), now)
	if e.station != nil {
		e.enterStation(server, cluster, now, job)
	} else {
		e.enterLine(server, cluster, now, job)
	}
}

// leave records that a job has ended, and tells its dispatcher.
func (e *plainLoop) leave(job agenda.SentJob, now float64) {
	server := int(job.Server)
	e.Levels[e.Cluster(server)].Fall(int(e.Lengths[server]), now)
	e.Change(server, -1, now)
	if e.replies && job.Sender != dispatch.NoDispatcher {
		e.ChangeOwn(server, job.Sender, -1, now)
		e.All[job.Sender].Hear(server, now-job.Arrival, now)
	}
	e.LastEnd = now
}

func (e *plainLoop) enterStation(server, cluster int, now float64, job plainJob) {
	id := e.jobs.Take()
	kept := &e.jobs.Items[id]
	kept.arrival, kept.size, kept.sender = job.arrival, job.size, job.sender
	if e.Measured(job.arrival) {
		e.pending++
	}
	work := queue.Work{ID: id, Time: job.size * e.Model.TimePerSize[cluster]}
	if e.Model.Discipline == system.SJF {
		work.Rank = job.size
	}
	e.Book(server, e.station.Add(server, work, now))
}

func (e *plainLoop) leaveStation(tag int, now float64) {
	server, id := e.Untag(tag)
	if id == 0 {
		e.Book(server, e.station.Turn(server, now))
		return
	}
	job, cluster := &e.jobs.Items[id], e.Cluster(server)
	started, next := e.station.Remove(server, id, now)
	e.Book(server, next)
	e.leave(job.sentTo(server), now)
	e.jobs.Release(id)
	if e.Measured(job.arrival) {
		e.pending--
		e.Tallies[cluster].Finish(now-job.arrival, started-job.arrival)
		if e.Breakdown != nil {
			e.CompleteApart(cluster, core.Job{Arrival: job.arrival, Start: started, End: now, Size: job.size})
		}
	}
}

func (e *plainLoop) Finish() {
	if e.station == nil { // every job was tallied when it arrived
		return
	}
	e.To = e.Instant.Earliest(e.Now)
	if !e.Model.Overtakes() {
		e.Source.StopAt(0)
	}
	e.run(agenda.Never, true)
}

func (e *plainLoop) Backlog() int64 {
	if e.station == nil {
		return int64(max(e.agenda.Peak, e.agenda.Count)) * core.BytesPerBookedJob
	}
	return int64(len(e.jobs.Items)) * core.BytesPerPiece
}
