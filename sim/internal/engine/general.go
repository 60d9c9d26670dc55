package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/sim/internal/lists"
	"github.com/lbsim/lbsim/sim/internal/station"
)

// generalLoop has every feature. The other loops are shortcuts, which the tests
// hold against it.
//
// It merges three streams of events: ends of service from the calendar, timers, and
// arrivals from the source. At one instant they come in that order.
type generalLoop struct {
	*core
	*dispatch
	seats
	timers  timers
	coming  coming
	pending int // measured jobs that have not ended

	// Servers work on their own, at a station, or else together as a pool.
	station station.Station
	ranked  bool // the station goes by rank
	pool    *pool

	delays     *draws  // nil without a network
	line       *line   // nil unless the balancer has one
	client     *client // nil without one
	collapseAt float64
	incidents  *incidents        // nil without any
	steerable  station.Steerable // the station, if it has to be
	looked     []station.Work    // see heldAt
	landed     int64             // pieces that have reached a server
	quick      bool              // see runQuick
	labelled   bool              // jobs have classes or keys
	confined   bool              // some classes keep to their own servers
	ownServers [][]int           // by job, if so

	jobs   lists.Arena[job]
	pieces lists.Arena[piece]
	sizes  []float64 // of the pieces of the arriving job
}

func newGeneralLoop(c *core, shortcuts bool) (*generalLoop, error) {
	m := c.m
	c.clusterOf = m.ClusterTable()
	seats := newSeats(c, shortcuts)
	d, err := newDispatch(c, seats.large())
	if err != nil {
		return nil, err
	}
	g := &generalLoop{core: c, dispatch: d, seats: seats, timers: newTimers(c.instant), collapseAt: m.CollapseAt()}
	if m.Pool != nil {
		g.pool, err = newPool(g, shortcuts)
		return g, err
	}
	g.station = newStation(c)
	g.ranked = m.Features.Has(model.ByPriority, model.Preempting, model.Smallest, model.OwnOrder)
	if m.Delay != nil {
		g.delays = &draws{key: "delay", law: m.Delay, rand: c.stream(dist.Delays)}
	}
	g.steerable, _ = g.station.(station.Steerable)
	g.quick = shortcuts && g.isQuick()
	g.labelled = m.Features.Has(model.Classes, model.HasKeys)
	g.confined = m.Features.Has(model.OwnServers)
	if m.Client != nil {
		g.client = newClient(c, len(d.all))
	}
	if m.Incidents != nil {
		g.planIncidents()
	}
	sender := int32(noDispatcher)
	if m.Holds {
		// The line would pass the servers' limits if it did not count the jobs of the start.
		g.line, sender = new(line), 0
	}
	for server := range c.startJobs() {
		id := g.newPiece(g.newJob(beforeStart, label{sender: sender}, 1), server, c.src.startSize())
		g.changeOwn(server, sender, +1, 0)
		g.place(id, 0)
	}
	return g, nil
}

func (g *generalLoop) advance(until float64) {
	lastEnd, later := g.instant.limits(until)
	if g.quick {
		g.runQuick(lastEnd, later)
	} else {
		g.run(lastEnd, later, false)
	}
	g.now = until
}

// run stops at an end of service after lastEnd, and at any other event from later on. If
// it is draining, it also stops when no measured job is left.
func (g *generalLoop) run(lastEnd, later float64, draining bool) {
	c, calendar, src := g.core, g.calendar, g.src
	for !draining || g.pending > 0 {
		// Times other than −0 compare as their bits do, and those need no branch to find the least.
		first, arrival := *calendar.top, src.arrival()
		withArrival := math.Float64bits(c.instant.latest(arrival)) &^ (1 << 63)
		var now float64
		switch {
		case first.at <= min(g.timers.first.latest, withArrival):
			tag := int(first.tag)
			now = math.Float64frombits(first.at)
			switch {
			case now > lastEnd:
				return
			case g.pool != nil:
				g.pool.endService(tag, now)
				g.pool.readAhead(now)
			case tag == pageEnd:
				g.turnPage()
				continue
			default:
				g.depart(tag, now)
			}
		case g.timers.first.at <= withArrival:
			now = math.Float64frombits(g.timers.first.at)
			if now >= later {
				return
			}
			// The commonest kinds are spared a call.
			switch kind, subject := g.timers.pop(); kind {
			case replyDue:
				g.reply(subject, now)
			case landingDue:
				g.land(subject, now)
			default:
				g.fire(kind, subject, now)
			}
		default:
			now = arrival
			if now >= later {
				return
			}
			g.arrive(now)
			src.pop()
		}
		if !c.tick(now) || src.err != nil {
			return
		}
	}
}

func (g *generalLoop) fire(kind timerKind, subject int32, now float64) {
	switch kind {
	case timeoutDue:
		g.timeOut(subject, now)
	case incidentDue:
		g.strike(g.m.Changes[subject], now)
	case retryDue:
		g.retry(subject, now)
	case lineDue:
		g.moveLine(now)
	case hedgeDue:
		g.sendHeld(subject, now)
	default:
	}
}

func (g *generalLoop) open() {
	g.core.open()
	if g.pool != nil {
		g.pool.openWindow()
	}
}

func (g *generalLoop) finish() {
	g.to = g.instant.earliest(g.now)
	if g.pool != nil {
		g.pool.closeWindow()
	}
	if !g.m.Overtakes() {
		g.src.stopAt(0)
	}
	g.run(never, never, true)
	if g.now == never && g.src.err == nil {
		g.checkEmpty()
	}
}

// checkEmpty follows a trace that has run to its end. Anything that was freed twice, or
// never, shows as a count that is not zero, and would have made the figures wrong.
func (g *generalLoop) checkEmpty() {
	left := []int{g.pending, g.jobs.InUse(), g.pieces.InUse(), g.timers.waiting(), g.held.Count(1), nonZero(g.lengths)}
	for i := 0; g.local && i < len(g.all); i++ {
		left[len(left)-1] += nonZero(g.all[i].Lengths)
	}
	if slices.Min(left) != 0 || slices.Max(left) != 0 {
		g.src.fail(fmt.Errorf("a fault in lbsim: its books do not balance at the end of the trace (%v)", left))
	}
}

func nonZero(lengths []int32) (servers int) {
	for _, n := range lengths {
		if n != 0 {
			servers++
		}
	}
	return servers
}

func (g *generalLoop) work() [][]float64 {
	work := make([][]float64, len(g.levels))
	if lines, ok := g.station.(*station.FIFO); ok && g.bits == 0 {
		for server, n := range g.lengths {
			if n > 0 {
				addWork(work, g.cluster(server), int(n), lines.ClearAt(server, g.calendar.at(server))-g.now)
			}
		}
	}
	return work
}

func (g *generalLoop) backlog() int64 {
	if g.pool != nil {
		return int64(len(g.pool.places)) * BytesPerPiece
	}
	return int64(max(len(g.jobs.Items), len(g.pieces.Items))+g.timers.waiting()) * BytesPerPiece
}
