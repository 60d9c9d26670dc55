package general

import (
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim/internal/agenda"
	"github.com/lbsim/lbsim/sim/internal/core"
	"github.com/lbsim/lbsim/sim/internal/dispatch"
)

// pool is the part of the general loop that serves jobs on several servers at once.
// A job has a place in the line of each of its servers, and an event touches those
// servers only.
//
// A job served in parallel only ever gains servers until it ends or is interrupted,
// so it is booked in the calendar at the first that it got, its lead. Its servers'
// timers together fire at a constant rate per unit of work, so one draw of work
// stands for them all. Redundant copies are booked one by one.
type pool struct {
	*core.Core
	poolLines
	*dispatch.Dispatch
	books     *books
	calendar  agenda.Tournament // that of the loop's calendar
	assigner  policy.Assigner
	speeds    []float64 // by cluster
	between   float64   // the mean work between interruptions; 0 for none
	changed   []int32   // tasks that gained a server in this event
	sizes     []float64
	outside   []float64 // by task, if a trace has such times
	vacancy   vacancy
	positions *positions // nil unless asked for

	readsAhead bool
	soon       []int   // tags of the coming events
	looked     float64 // when it last read ahead
	touched    uint64  // keeps the compiler from dropping the reads
}

const noServer = -1

func newPool(b *books, c *core.Core, d *dispatch.Dispatch, shortcuts bool) (*pool, error) {
	m := c.Model
	assigner, ok := d.All[0].Picker.(policy.Assigner)
	if !ok {
		return nil, fault.At("policy", "its New method did not give a pool again")
	}
	p := &pool{
		Core: c, Dispatch: d, poolLines: newPoolLines(m), books: b, calendar: b.calendar.Tree, assigner: assigner,
		vacancy: newVacancy(len(m.Pool.Classes)), positions: newPositions(m), readsAhead: shortcuts && m.Servers >= core.LookAheadFrom,
	}
	for _, cluster := range m.Clusters {
		p.speeds = append(p.speeds, cluster.Speed)
	}
	if m.Pool.Interruptions > 0 {
		p.between = m.MeanSize / m.Pool.Interruptions
	}
	for server := range p.StartJobs() {
		p.enter(-1, []int{server}, []float64{p.Source.StartSize()}, core.BeforeStart, 0)
	}
	return p, nil
}

func (p *pool) arrive(now float64) {
	class, servers := p.assigner.Assign()
	if class < 0 || class >= len(p.Tallies) || len(servers) != p.degrees[class+1] {
		p.Refuse("it assigned the servers %v to class %d, which does not fit the pool", servers, class)
	}
	p.CheckServers(servers)
	copies := 1
	if p.Model.Pool.Redundant {
		copies = len(servers)
	}
	p.sizes = lists.Extend(p.sizes, copies)[:copies]
	p.Source.PieceSizes(p.sizes, p.Source.SizeOf(class), class, 1)
	id := p.enter(class, servers, p.sizes, now, now)
	if outside := p.Source.Outside(); outside > 0 || p.outside != nil {
		p.outside = lists.Extend(p.outside, len(p.tasks))
		p.outside[id] = outside
	}
	if p.Measured(now) {
		p.Admit(class, class, now, true)
		p.books.pending++
	}
	p.readAhead(now)
}

// enter puts a new job in the lines of its servers, as one task for each size.
func (p *pool) enter(class int, servers []int, sizes []float64, arrival, now float64) int32 {
	id, first := p.take(class, len(sizes))
	for i, size := range sizes {
		p.tasks[id+int32(i)] = task{left: size, class: int32(class), first: first, arrival: arrival, start: math.Inf(1)}
	}
	if p.Detailed() {
		p.totals = lists.Extend(p.totals, len(p.tasks))
		p.totals[id] = lists.Sum(sizes)
	}
	p.vacancy.change(class, +1, now)
	for i, server := range servers {
		own, at := id+int32(min(i, len(sizes)-1)), first+int32(i)
		p.places[at].server = int32(server)
		p.lines[server].length++
		p.Levels[p.Cluster(server)].Rise(int(p.lines[server].length), now)
		idle := p.push(at, own)
		if idle {
			p.serve(own, server, now)
		}
	}
	if p.positions != nil {
		p.positions.change(p.placesOf(id), +1, now)
	}
	p.book(noServer)
	return id
}

// serve has a server take up a task.
func (p *pool) serve(id int32, server int, now float64) {
	t := &p.tasks[id]
	if t.rate == 0 {
		t.start = min(t.start, now)
		t.lead, t.since, t.quota = int32(server), now, math.Inf(1)
		if p.between > 0 {
			t.quota = p.between * p.TimerRand.ExpFloat64()
		}
	}
	t.catchUp(now)
	t.rate += p.speeds[p.Cluster(server)]
	if n := len(p.changed); n == 0 || p.changed[n-1] != id {
		p.changed = append(p.changed, id)
	}
}

// book puts the tasks that have changed in the calendar. The server vacated, if
// any, has its booking cleared, unless one of them takes its place.
func (p *pool) book(vacated int) {
	for _, id := range p.changed {
		t := &p.tasks[id]
		due := t.since + max(0, min(t.left, t.quota))/t.rate
		// With its places in the tag too, the two records are fetched together.
		p.calendar.Set(int(t.lead), math.Float64bits(due), uint64(t.first)<<32|uint64(id))
		if int(t.lead) == vacated {
			vacated = noServer
		}
	}
	p.changed = p.changed[:0]
	if vacated != noServer {
		p.calendar.Set(vacated, agenda.NoEvent, 0)
	}
}

// endService ends or interrupts the job of a task that is due. Either way the job
// leaves all its lines, and if it is only interrupted it joins them again at the back.
func (p *pool) endService(tag int, now float64) {
	id, first := int32(tag), int32(tag>>32)
	due := &p.tasks[id]
	ends, lead, redundant := due.left <= due.quota, due.lead, p.Model.Pool.Redundant
	places := p.places[first : int(first)+p.degrees[due.class+1]]
	if redundant {
		// Copies lie in the order of their places, and the first stands for the job.
		id -= int32(slices.IndexFunc(places, func(at place) bool { return at.server == lead }))
	} else {
		due.pause(now)
		due.left += p.Model.Pool.Overhead // before it is booked again; one that ends has no use for it
	}
	job := &p.tasks[id]
	for i := range places {
		at, own := places[i], id
		server, inService := int(at.server), at.prev == 0
		if redundant {
			own += int32(i)
			if inService {
				p.pauseCopy(&p.tasks[own], job, lead, now)
			}
		}
		p.unlink(first + int32(i))
		if inService && at.next != 0 {
			p.serve(at.nextTask, server, now)
		}
		if ends {
			p.Levels[p.Cluster(server)].Fall(int(p.lines[server].length), now)
			p.lines[server].length--
			continue
		}
		idle := p.push(first+int32(i), own)
		if idle {
			p.serve(own, server, now)
		}
	}
	p.book(int(lead))
	if ends {
		p.end(id, int(lead), now)
	} else {
		job.interruptions++
	}
	p.readAhead(now)
}

// pauseCopy stops a copy in service. The booking of the one that was due is left to book.
func (p *pool) pauseCopy(one, job *task, due int32, now float64) {
	one.pause(now)
	job.start = min(job.start, one.start)
	if one.lead != due {
		p.calendar.Set(int(one.lead), agenda.NoEvent, 0)
	}
}

func (p *pool) end(id int32, server int, now float64) {
	t := &p.tasks[id]
	p.vacancy.change(int(t.class), -1, now)
	p.LastEnd = now
	if p.positions != nil {
		p.positions.change(p.placesOf(id), -1, now)
	}
	if p.Measured(t.arrival) {
		done := core.Job{Arrival: t.arrival, Start: t.start, End: now, Server: server, Class: int(t.class), Interruptions: int(t.interruptions)}
		if p.Detailed() {
			done.Size = p.totals[id]
		}
		if int(id) < len(p.outside) {
			done.End += p.outside[id]
		}
		p.books.pending--
		p.Complete(done.Class, done)
		if p.positions != nil {
			p.positions.Finish(done, p.placesOf(id))
		}
	}
	p.release(id)
}

// openWindow begins to measure the times with no job.
func (p *pool) openWindow() {
	p.vacancy.restart(p.Now)
	if p.positions != nil {
		p.positions.idle.restart(p.Now)
		for _, windows := range p.positions.windows {
			clear(windows)
		}
	}
}

// closeWindow leaves those times in the core, and the tallies that the window's last jobs will add to.
func (p *pool) closeWindow() {
	end := p.Now
	if end == agenda.Never { // a trace's window ends with its last job
		end = p.LastEnd
	}
	p.Empty = p.vacancy.times(end)
	if p.positions != nil {
		p.Idle, p.ByPosition = p.positions.idle.times(end), p.positions.windows
	}
}

func (*pool) Work() [][]float64 { return nil }

func (p *pool) Backlog() int64 { return int64(len(p.places)) * core.BytesPerPiece }

// lookAheadEvery is the events between two readings.
const lookAheadEvery = 32

// readAhead reads the records of the coming events, in rounds that each need the one before.
func (p *pool) readAhead(now float64) {
	if !p.readsAhead || p.Events%lookAheadEvery != 0 {
		return
	}
	p.soon = p.calendar.Soon(p.soon[:0], 2*now-p.looked)
	p.looked = now
	var sum uint64
	for _, tag := range p.soon {
		sum += uint64(p.tasks[int32(tag)].class + p.places[tag>>32].next + p.places[min(tag>>32+2, len(p.places)-1)].next)
	}
	for _, tag := range p.soon {
		t := &p.tasks[int32(tag)]
		sum += p.calendar.Touch(int(t.lead))
		for _, at := range p.places[tag>>32:][:p.degrees[t.class+1]] {
			served := at.nextTask & ((at.prev - 1) >> 31) // 0 unless this place is in service
			sum += uint64(p.lines[at.server].length + p.tasks[served].lead)
		}
	}
	p.touched += sum
}
