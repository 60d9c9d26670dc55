package general

import (
	"github.com/lbsim/lbsim/internal/huge"
	"github.com/lbsim/lbsim/internal/model"
)

// poolLines holds a pool's jobs in the lines of their servers. In a large pool the
// time goes to cache misses that wait on one another, so a job's places lie side by
// side, and each names the task behind it with no visit to that task's own place.
type poolLines struct {
	lines   []poolLine // by server
	places  []place    // 0 stands for "none", and absorbs writes to it
	tasks   []task     // likewise
	totals  []float64  // by task: its job's size, if there is an observer
	degrees []int      // by class + 1; the jobs of the start are class -1
	free    [][]spare  // likewise
}

type poolLine struct{ tail, length int32 }

// place is a job's entry at one server. It is in service if there is none before it.
type place struct{ server, prev, next, nextTask int32 }

// task is a job, or one of its redundant copies. It fills one cache line.
type task struct {
	left                              float64 // the work to do, as of since
	quota                             float64 // the work until the next interruption, likewise
	rate, since                       float64
	arrival, start                    float64
	lead, first, class, interruptions int32 // lead is the server at which it is booked, and first its job's first place
}

type spare struct{ task, place int32 }

func (t *task) catchUp(now float64) {
	done := t.rate * (now - t.since)
	t.left, t.quota, t.since = t.left-done, t.quota-done, now
}

// pause takes all its servers from a task, which keeps the work done.
func (t *task) pause(now float64) {
	t.catchUp(now)
	t.rate = 0
}

func newPoolLines(m *model.Model) poolLines {
	l := poolLines{lines: huge.Make[poolLine](m.Servers, m.Servers), places: make([]place, 1), tasks: make([]task, 1), degrees: []int{1}}
	for _, c := range m.Layout().Classes {
		l.degrees = append(l.degrees, c.Degree())
	}
	l.free = make([][]spare, len(l.degrees))
	return l
}

// take returns the first of the tasks and the first of the places for a new job.
func (l *poolLines) take(class, tasks int) (id, first int32) {
	if free := l.free[class+1]; len(free) > 0 {
		l.free[class+1] = free[:len(free)-1]
		return free[len(free)-1].task, free[len(free)-1].place
	}
	id, first = int32(len(l.tasks)), int32(len(l.places))
	l.tasks, l.places = huge.Grow(l.tasks, tasks), huge.Grow(l.places, l.degrees[class+1])
	return id, first
}

func (l *poolLines) placesOf(id int32) []place {
	t := &l.tasks[id]
	return l.places[t.first:][:l.degrees[t.class+1]]
}

func (l *poolLines) release(id int32) {
	t := &l.tasks[id]
	l.free[t.class+1] = append(l.free[t.class+1], spare{id, t.first})
}

// push puts a task's place at the back of its line, and reports whether that was empty.
func (l *poolLines) push(at, task int32) bool {
	p := &l.places[at]
	line := &l.lines[p.server]
	p.prev, p.next, p.nextTask = line.tail, 0, 0
	l.places[line.tail].next, l.places[line.tail].nextTask = at, task
	line.tail = at
	return p.prev == 0
}

func (l *poolLines) unlink(at int32) {
	p := l.places[at]
	l.places[p.prev].next, l.places[p.prev].nextTask = p.next, p.nextTask
	l.places[p.next].prev = p.prev
	if p.next == 0 {
		l.lines[p.server].tail = p.prev
	}
}
