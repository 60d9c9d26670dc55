package sim

import (
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/policy"
)

// poolEngine is the event engine for pools. A job has a place in the line of each
// of its servers, and an event touches those servers only.
//
// A job served in parallel only ever gains servers until it ends or is interrupted,
// so it is booked in the calendar at the first that it got. Its servers' timers
// together fire at a constant rate per unit of work, so one draw of work stands
// for them all. Redundant copies are booked one by one.
type poolEngine struct {
	*core
	poolLines
	assigner policy.Assigner
	calendar calendar
	speeds   []float64 // by cluster
	between  float64   // the mean work between interruptions; 0 for none
	changed  []int32   // tasks that gained a server in this event
	sizes    []float64
	pending  int
	vacancy  vacancy

	soon    []int // see lookAhead
	looked  float64
	touched uint64 // keeps the compiler from dropping the reads
}

func newPoolEngine(c *core) (*poolEngine, error) {
	m := c.m
	picker, err := m.Policy.New(m.farm(c.routing))
	assigner, ok := picker.(policy.Assigner)
	if err != nil || !ok {
		return nil, fault.At("policy", "its New method did not give a pool again: %v", err)
	}
	c.table = m.clusterTable()
	e := &poolEngine{
		core: c, assigner: assigner, calendar: newCalendar(m.servers), poolLines: newPoolLines(m), vacancy: newVacancy(len(m.pool.Classes)),
	}
	for _, cluster := range m.Clusters {
		e.speeds = append(e.speeds, cluster.Speed)
	}
	if m.pool.Interruptions > 0 {
		e.between = m.meanSize / m.pool.Interruptions
	}
	for server := range m.servers {
		for range m.start() {
			e.admit(-1, []int{server}, []float64{c.src.startSize()}, beforeStart, 0)
		}
	}
	return e, nil
}

func (e *poolEngine) advance(until float64) {
	for e.step(until) {
	}
	e.now = until
}

func (e *poolEngine) step(until float64) bool {
	tag, at := e.calendar.first()
	if arrival := e.src.arrival(); arrival < at {
		if at = arrival; at >= until {
			return false
		}
		e.arrive(at)
	} else {
		if at > until {
			return false
		}
		e.fire(int32(tag), int32(tag>>32), at)
	}
	if e.events%lookAheadEvery == 0 && e.m.servers >= lookAheadFrom {
		e.lookAhead(at)
	}
	return e.tick(at) && e.src.err == nil
}

// lookAhead reads the records of the coming events, in rounds that each need the one before.
func (e *poolEngine) lookAhead(now float64) {
	e.soon, e.looked = e.calendar.soon(e.soon[:0], 2*now-e.looked), now
	var sum uint64
	for _, tag := range e.soon {
		sum += uint64(e.tasks[int32(tag)].class + e.places[tag>>32].next + e.places[min(tag>>32+2, len(e.places)-1)].next)
	}
	for _, tag := range e.soon {
		t := &e.tasks[int32(tag)]
		sum += e.calendar.touch(t.lead)
		for _, p := range e.places[tag>>32:][:e.degrees[t.class+1]] {
			served := p.nextTask & ((p.prev - 1) >> 31) // 0 unless this place is in service
			sum += uint64(e.lines[p.server].length + e.tasks[served].lead)
		}
	}
	e.touched += sum
}

func (e *poolEngine) arrive(now float64) {
	class, servers := e.assigner.Assign()
	if class < 0 || class >= len(e.jobs) || len(servers) != e.degrees[class+1] || slices.Min(servers) < 0 || slices.Max(servers) >= e.m.servers {
		e.src.fail(fault.At("policy", "it assigned the servers %v to class %d, which does not fit the pool", servers, class))
		return
	}
	copies := 1
	if e.m.pool.Redundant {
		copies = len(servers)
	}
	e.sizes = extend(e.sizes, copies)[:copies]
	e.src.pieceSizes(e.sizes, 1)
	if e.admit(class, servers, e.sizes, now, now); e.measured(now) {
		e.jobs[class].Arrived++
		e.pending++
	}
	e.src.pop()
}

func (e *poolEngine) admit(class int, servers []int, sizes []float64, arrival, now float64) {
	id, first := e.take(class, len(sizes))
	for i, size := range sizes {
		e.tasks[id+int32(i)] = task{left: size, class: int32(class), first: first, arrival: arrival, start: math.Inf(1)}
	}
	if e.observe != nil {
		e.totals = extend(e.totals, len(e.tasks))
		e.totals[id] = sum(sizes)
	}
	e.vacancy.change(class, +1, now)
	for i, server := range servers {
		own := id + int32(min(i, len(sizes)-1))
		e.places[first+int32(i)].server = int32(server)
		e.lines[server].length++
		if e.levels[e.cluster(server)].Rise(int(e.lines[server].length), now); e.push(first+int32(i), own) {
			e.serve(own, server, now)
		}
	}
	e.book(-1)
}

// serve has a server take up a task.
func (e *poolEngine) serve(id int32, server int, now float64) {
	t := &e.tasks[id]
	if t.rate == 0 {
		t.start = min(t.start, now)
		if t.lead, t.since, t.quota = int32(server), now, math.Inf(1); e.between > 0 {
			t.quota = e.between * e.timers.ExpFloat64()
		}
	}
	t.catchUp(now)
	t.rate += e.speeds[e.cluster(server)]
	if n := len(e.changed); n == 0 || e.changed[n-1] != id {
		e.changed = append(e.changed, id)
	}
}

// book puts the tasks that have changed in the calendar. The server vacated, if
// any, has its booking cleared, unless one of them takes its place.
func (e *poolEngine) book(vacated int) {
	for _, id := range e.changed {
		t := &e.tasks[id]
		// With its places in the tag too, the two records are fetched together.
		if e.calendar.setTagged(int(t.lead), t.since+max(0, min(t.left, t.quota))/t.rate, int(t.first)<<32|int(id)); int(t.lead) == vacated {
			vacated = -1
		}
	}
	if e.changed = e.changed[:0]; vacated >= 0 {
		e.calendar.set(vacated, math.Inf(1))
	}
}

// fire ends or interrupts the job of a task that is due.
func (e *poolEngine) fire(due, first int32, now float64) {
	t := &e.tasks[due]
	ends, lead, id, step := t.left <= t.quota, t.lead, due, int32(0)
	places := e.places[first : int(first)+e.degrees[t.class+1]]
	if e.m.pool.Redundant {
		id, step = due-int32(slices.IndexFunc(places, func(p place) bool { return p.server == lead })), 1
	} else {
		t.catchUp(now)
		t.rate = 0
	}
	job := &e.tasks[id]
	for i := range places {
		p, own, server := places[i], id+step*int32(i), int(places[i].server)
		if one := &e.tasks[own]; step == 1 && p.prev == 0 {
			one.catchUp(now)
			if one.rate, job.start = 0, min(job.start, one.start); p.server != lead {
				e.calendar.set(server, math.Inf(1))
			}
		}
		if e.unlink(first + int32(i)); p.prev == 0 && p.next != 0 {
			e.serve(p.nextTask, server, now)
		}
		if ends {
			e.levels[e.cluster(server)].Fall(int(e.lines[server].length), now)
			e.lines[server].length--
		} else if e.push(first+int32(i), own) {
			e.serve(own, server, now)
		}
	}
	if e.book(int(lead)); ends {
		e.end(id, int(lead), now)
	} else {
		job.interruptions++
	}
}

func (e *poolEngine) end(id int32, server int, now float64) {
	job := &e.tasks[id]
	e.vacancy.change(int(job.class), -1, now)
	if e.lastEnd = now; e.measured(job.arrival) {
		e.pending--
		e.jobs[job.class].finish(now-job.arrival, job.start-job.arrival)
		if e.observe != nil {
			e.observe(Job{
				Arrival: job.arrival, Start: job.start, End: now, Size: e.totals[id], Server: server, Class: int(job.class), Interruptions: int(job.interruptions),
			})
		}
	}
	e.release(id)
}

func (e *poolEngine) open() {
	e.core.open()
	e.vacancy.restart(e.now)
}

func (e *poolEngine) finish() {
	if e.to = e.now; e.now == never {
		e.empty = e.vacancy.times(e.lastEnd)
	} else {
		e.empty = e.vacancy.times(e.now)
	}
	for e.pending > 0 && e.step(never) {
	}
}

func (e *poolEngine) work() [][]float64 { return nil }

func (e *poolEngine) backlog() int64 { return int64(len(e.places)) * bytesPerPiece }
