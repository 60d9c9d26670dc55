package engine

import (
	"math"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/route"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/queue"
)

// plainLoop is a shortcut of the general loop for the commonest case: whole jobs, FIFO, a
// policy that sees the true lengths, and no observer. A job's end is settled when
// its service starts, so it is tallied then, and only waiting jobs are stored.
type plainLoop struct {
	*core
	router   *route.Router // nil if the picker must be asked
	dispatch *dispatch
	watcher  policy.Watcher
	calendar calendar
	lengths  []int32
	waiting  *queue.FIFO[waitingJob]
	seen     []int
}

type waitingJob struct{ arrival, work float64 }

func newPlainLoop(c *core) (*plainLoop, error) {
	m := c.m
	c.clusterOf = m.ClusterTable()
	d, err := newDispatch(c)
	if err != nil {
		return nil, err
	}
	e := &plainLoop{
		core: c, dispatch: d, watcher: d.all[0].watcher, calendar: newCalendar(m.Servers), lengths: d.lengths, waiting: queue.NewFIFO[waitingJob](m.Servers),
	}
	if m.BuiltIn && m.Features.Has(model.Draws, model.Offers) || m.Features.Has(model.RoundRobin) && m.BuiltIn && !m.Sampling.Weighted {
		e.router = m.Router(c.routing)
		e.seen = make([]int, e.router.Width())
	}
	for server, cluster := range c.startJobs() {
		e.join(server, cluster, 0, waitingJob{beforeStart, c.src.startSize() * m.TimePerSize[cluster]})
	}
	return e, nil
}

func (e *plainLoop) advance(until float64) {
	lastEnd, later := e.instant.limits(until)
	for {
		server, at := e.calendar.first()
		if arrival := e.src.arrival(); e.instant.latest(arrival) < at {
			if arrival >= later {
				break
			}
			e.arrive(arrival)
		} else {
			if at > lastEnd || !e.tick(at) {
				break
			}
			e.depart(server, at)
		}
	}
	e.now = until
}

func (e *plainLoop) policyErr() error {
	if e.router != nil {
		return fault.Under("policy", e.router.Err())
	}
	return e.dispatch.policyErr()
}

func (e *plainLoop) arrive(now float64) {
	e.events++
	var server int
	if e.router != nil {
		candidates := e.router.Draw()
		for i, server := range candidates {
			e.seen[i] = int(e.lengths[server])
		}
		server = candidates[e.router.Choose(candidates, e.seen)]
	} else {
		d := &e.dispatch.all[e.dispatch.choose(now)]
		server = d.picker.Pick(d)
		e.dispatch.checkServer(server)
	}
	cluster := e.cluster(server)
	for range e.src.batch() {
		size := e.src.size()
		if e.admit(cluster, 0, now, e.fits(cluster, int(e.lengths[server]))) {
			e.join(server, cluster, now, waitingJob{now, size * e.m.TimePerSize[cluster]})
		}
	}
	e.src.pop()
}

func (e *plainLoop) join(server, cluster int, now float64, job waitingJob) {
	n := e.lengths[server] + 1
	e.lengths[server] = n
	if e.watcher != nil {
		e.watcher.Changed(server, int(n-1), int(n))
	}
	e.levels[cluster].Rise(int(n), now)
	if n == 1 {
		e.serve(server, cluster, now, job)
	} else {
		e.waiting.Push(server, job)
	}
}

func (e *plainLoop) serve(server, cluster int, now float64, job waitingJob) {
	end := now + job.work
	e.calendar.set(server, end)
	if job.arrival >= e.from {
		e.tallies[cluster].Finish(end-job.arrival, now-job.arrival)
	}
}

func (e *plainLoop) depart(server int, now float64) {
	n, cluster := e.lengths[server], e.cluster(server)
	e.lengths[server] = n - 1
	if e.watcher != nil {
		e.watcher.Changed(server, int(n), int(n-1))
	}
	e.levels[cluster].Fall(int(n), now)
	if n > 1 {
		e.serve(server, cluster, now, e.waiting.Pop(server))
	} else {
		e.calendar.set(server, math.Inf(1))
		e.lastEnd = now
	}
}

// finish needs no more events: under FIFO, later arrivals do not delay those waiting.
func (e *plainLoop) finish() {
	for server, n := range e.lengths {
		start, jobs := e.calendar.at(server), &e.tallies[e.cluster(server)]
		for ; n > 1; n-- {
			job := e.waiting.Pop(server)
			if job.arrival >= e.from {
				jobs.Finish(start+job.work-job.arrival, start-job.arrival)
			}
			start += job.work
		}
	}
}

func (e *plainLoop) work() [][]float64 {
	work := make([][]float64, len(e.levels))
	for server, n := range e.lengths {
		if n == 0 {
			continue
		}
		end := e.calendar.at(server)
		for t := e.waiting.Front(server); t != 0; t = e.waiting.Next(t) {
			end += e.waiting.At(t).work
		}
		addWork(work, e.cluster(server), int(n), end-e.now)
	}
	return work
}

func (e *plainLoop) backlog() int64 { return int64(e.waiting.Peak()) * BytesPerWaitingJob }
