package sim

import (
	"cmp"
	"math"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/queue"
)

// farmEngine is the event engine in full: any picker, view and discipline, and
// jobs in pieces that can be cancelled. A whole job is a job of one piece.
type farmEngine struct {
	*core
	*dispatch
	calendar calendar
	service  service
	requests arena[request]
	pieces   arena[piece]
	hedges   hedges
	pending  int // measured jobs that have not ended
	serial   int64
	sizes    []float64
	sentAt   []int64 // by server: the last request that listed it
}

type request struct {
	arrival, start, size float64
	serial               int64 // tells it from later requests in the same record; 0 once ended
	first                int32 // its list of pieces
	need                 int32 // pieces still to finish
	sender               int32
	counts               bool // it is measured and was not lost
}

type piece struct {
	work             float64 // its service time
	sent             float64
	request, sibling int32
	server           int32
	ticket           queue.Ticket // zero unless it is at its server
	held             bool         // it waits for the hedge
}

func newFarmEngine(c *core) (*farmEngine, error) {
	m := c.m
	c.table = m.clusterTable()
	d, err := newDispatch(m, c.routing)
	if err != nil {
		return nil, err
	}
	e := &farmEngine{core: c, dispatch: d, calendar: newCalendar(m.servers)}
	e.service = newService(e)
	if m.splits {
		e.sentAt = make([]int64, m.servers)
	}
	for server := range m.servers {
		for range m.start() {
			id := e.newRequest(beforeStart, noDispatcher, 1)
			e.place(e.newPiece(id, server, c.src.startSize()), 0)
		}
	}
	return e, nil
}

func (e *farmEngine) advance(until float64) {
	for e.step(until) {
	}
	e.now = until
	e.src.fail(e.err())
}

// step handles the next event, if it is due by until. At one instant departures
// come first, then hedges, then arrivals.
func (e *farmEngine) step(until float64) bool {
	server, at := e.calendar.first()
	hedge, arrival := e.hedges.first(), e.src.arrival()
	switch {
	case at <= hedge && at <= arrival:
		if at > until {
			return false
		}
		e.depart(server, at)
	case hedge <= arrival:
		if at = hedge; at >= until {
			return false
		}
		e.release(at)
	default:
		if at = arrival; at >= until {
			return false
		}
		e.arrive(at)
	}
	return e.tick(at) && e.src.err == nil
}

func (e *farmEngine) arrive(now float64) {
	sender := e.choose(now)
	d := &e.all[sender]
	if d.splitter != nil {
		e.split(d.splitter.Split(d), int32(sender), now)
	} else if server := d.picker.Pick(d); e.exists(server, e.src) {
		for range e.src.batch() {
			id := e.newRequest(now, int32(sender), 1)
			placed := e.place(e.newPiece(id, server, e.src.size()), now)
			e.admit(id, e.cluster(server), placed)
			if !placed {
				e.close(id, now)
			}
		}
	}
	e.src.pop()
}

func (e *farmEngine) split(r policy.Request, sender int32, now float64) {
	need := cmp.Or(r.Need, len(r.Servers))
	if need < 1 || need > len(r.Servers) || !(r.Hedge >= 0) {
		e.src.fail(fault.At("policy", "it asked for %d of %d pieces with a hedge of %v", need, len(r.Servers), r.Hedge))
		return
	}
	id := e.newRequest(now, sender, need)
	e.sizes = extend(e.sizes, len(r.Servers))[:len(r.Servers)]
	e.src.pieceSizes(e.sizes, need)
	placed, held := 0, false
	for i, server := range r.Servers {
		if !e.exists(server, e.src) {
			return
		}
		if e.sentAt[server] == e.serial {
			e.src.fail(fault.At("policy", "it sent two pieces of one job to server %d", server))
			return
		}
		e.sentAt[server] = e.serial
		p := e.newPiece(id, server, e.sizes[i])
		if r.Hedge > 0 && placed == need {
			e.pieces.items[p].held, held = true, true
		} else if e.place(p, now) {
			placed++
		}
	}
	e.admit(id, 0, placed >= need)
	switch {
	case held:
		e.hedges.add(hedge{now + r.Hedge, e.serial, id})
	case placed == 0:
		e.close(id, now)
	case placed < need:
		e.requests.items[id].need = int32(placed)
	}
}

func (e *farmEngine) newRequest(arrival float64, sender int32, need int) int32 {
	e.serial++
	return e.requests.take(request{arrival: arrival, start: math.Inf(1), serial: e.serial, need: int32(need), sender: sender})
}

func (e *farmEngine) newPiece(id int32, server int, size float64) int32 {
	r := &e.requests.items[id]
	r.size += size
	r.first = e.pieces.take(piece{work: size * e.m.pace[e.cluster(server)], request: id, sibling: r.first, server: int32(server)})
	return r.first
}

// admit counts an arrival, as lost if it did not find room.
func (e *farmEngine) admit(id int32, part int, found bool) {
	r := &e.requests.items[id]
	if !e.measured(r.arrival) {
		return
	}
	e.jobs[part].Arrived++
	if r.counts = found; found {
		e.pending++
	} else {
		e.jobs[part].Lost++
	}
}

// place puts a piece at its server, and reports whether there was room.
func (e *farmEngine) place(id int32, now float64) bool {
	p := &e.pieces.items[id]
	server := int(p.server)
	cluster := e.cluster(server)
	if int(e.lengths[server]) >= e.m.room[cluster] {
		return false
	}
	e.levels[cluster].Rise(e.change(server, e.requests.items[p.request].sender, +1, now), now)
	if e.clearAt != nil {
		e.clearAt[server] = max(e.clearAt[server], now) + p.work
	}
	p.sent, p.ticket = now, e.service.add(server, id, now)
	return true
}

// withdraw takes a piece off its server.
func (e *farmEngine) withdraw(p *piece, now float64) {
	server := int(p.server)
	e.levels[e.cluster(server)].Fall(e.change(server, e.requests.items[p.request].sender, -1, now)+1, now)
	e.service.remove(server, p.ticket, now)
	p.ticket = 0
}

// started records that a piece has begun to be served.
func (e *farmEngine) started(p *piece, now float64) {
	if r := &e.requests.items[p.request]; now < r.start {
		r.start = now
	}
}

func (e *farmEngine) depart(server int, now float64) {
	p := &e.pieces.items[e.service.finishing(server)]
	e.withdraw(p, now)
	e.lastEnd = now
	r := &e.requests.items[p.request]
	if r.sender != noDispatcher && e.all[r.sender].listener != nil {
		e.all[r.sender].listener.Finished(server, now-p.sent, now)
	}
	if r.need--; r.need > 0 {
		return
	}
	if r.counts {
		e.pending--
		e.jobs[min(e.cluster(server), len(e.jobs)-1)].finish(now-r.arrival, r.start-r.arrival)
		if e.observe != nil {
			e.observe(Job{Arrival: r.arrival, Start: r.start, End: now, Size: r.size, Server: server})
		}
	}
	e.close(p.request, now)
}

// close cancels what is left of a request, and frees its records.
func (e *farmEngine) close(id int32, now float64) {
	r := &e.requests.items[id]
	for p := r.first; p != 0; p = e.pieces.items[p].sibling {
		if e.pieces.items[p].ticket != 0 {
			e.withdraw(&e.pieces.items[p], now)
		}
		e.pieces.release(p)
	}
	r.serial = 0
	e.requests.release(id)
}

// release sends the held pieces of the first hedge, unless its job has ended.
func (e *farmEngine) release(now float64) {
	h := e.hedges.take()
	if r := &e.requests.items[h.request]; r.serial == h.serial {
		for p := r.first; p != 0; p = e.pieces.items[p].sibling {
			if e.pieces.items[p].held {
				e.place(p, now)
			}
		}
	}
}

func (e *farmEngine) finish() {
	e.to = e.now
	if !e.m.splits && e.m.Discipline == FIFO {
		e.src.stopAt(0) // later arrivals cannot delay the measured jobs
	}
	for e.pending > 0 && e.step(never) {
	}
}

func (e *farmEngine) work() [][]float64 {
	work := make([][]float64, len(e.levels))
	if lines, ok := e.service.(*fifoService); ok {
		for server, n := range e.lengths {
			if n > 0 {
				addWork(work, e.cluster(server), int(n), lines.clearAt(server)-e.now)
			}
		}
	}
	return work
}

func (e *farmEngine) backlog() int64 {
	return int64(len(e.pieces.items)+len(e.hedges.list)) * bytesPerPiece
}
