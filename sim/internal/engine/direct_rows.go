package engine

import (
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/huge"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/route"
	"github.com/lbsim/lbsim/queue"
)

// mostInRow is the most slots for which a pass over all of them beats a heap.
const mostInRow = 16

func mostSlots(m *model.Model) (most int) {
	for _, cluster := range m.Clusters {
		most = max(most, cluster.Slots)
	}
	return most
}

// rowsLoop is the direct engine for servers with a few slots. It keeps the books as
// directLoop does: a server has at least n jobs until its nth latest end. But jobs
// overtake each other, so a new end is sorted into the server's row, with no branch.
type rowsLoop struct {
	*core  // its levels begin above width
	router *route.Router
	width  int      // of a row
	rows   []uint64 // by server: its latest ends as bits, the latest first
	// stays[c][n] sums the time for which cluster c's servers have over n jobs, from
	// the window's start until the jobs that have come so far are gone.
	stays   [][]float64
	older   *queue.FIFO[float64] // the ends that a row has no room for
	extra   []int32              // by server: how many those are
	seen    []int
	touched uint64
}

func newRowsLoop(c *core) *rowsLoop {
	m := c.m
	c.clusterOf = m.ClusterTable()
	width := mostSlots(m) + recent
	e := &rowsLoop{
		core: c, router: m.Router(c.routing), width: width, rows: huge.Make[uint64](m.Servers*width, m.Servers*width),
		older: queue.NewFIFO[float64](m.Servers), extra: make([]int32, m.Servers),
	}
	e.seen = make([]int, e.router.Width())
	for range m.Clusters {
		e.stays = append(e.stays, make([]float64, width))
	}
	for server, cluster := range c.startJobs() {
		e.join(server, cluster, 0, c.src.startSize())
	}
	return e
}

func (e *rowsLoop) row(server int) []uint64 { return e.rows[server*e.width:][:e.width] }

func (e *rowsLoop) advance(until float64) {
	_, later := e.instant.limits(until)
	for e.src.arrival() < later {
		for n := e.lookAhead(); n > 0 && e.src.arrival() < later; n-- {
			e.arrive(e.src.arrival())
			e.src.pop()
		}
	}
	e.now = until
}

// lookAhead is that of directLoop.
func (e *rowsLoop) lookAhead() int {
	candidates := e.router.Ahead()
	if len(e.rows) >= recent*lookAheadFrom {
		var sum uint64
		for _, server := range candidates {
			sum += e.rows[server*e.width] + e.rows[server*e.width+e.width-1]
		}
		e.touched += sum
	}
	return len(candidates) / len(e.seen)
}

func (e *rowsLoop) policyErr() error { return fault.Under("policy", e.router.Err()) }

func (e *rowsLoop) arrive(now float64) {
	e.events++
	candidates := e.router.Draw()
	for i, server := range candidates {
		e.seen[i] = e.length(server, now)
	}
	chosen := e.router.Choose(candidates, e.seen)
	server, length := candidates[chosen], e.seen[chosen]
	cluster := e.cluster(server)
	for i := range e.src.batch() {
		if i > 0 {
			length = e.length(server, now)
		}
		size := e.src.size()
		switch fits := e.fits(cluster, length); {
		case fits && !e.detailed():
			start, end := e.join(server, cluster, now, size)
			e.tallies[cluster].Arrive(true)
			e.tallies[cluster].Finish(end-now, start-now)
		case e.admit(cluster, 0, now, fits):
			start, end := e.join(server, cluster, now, size)
			e.complete(cluster, Job{Arrival: now, Start: start, End: end, Size: size, Server: server})
		}
	}
}

func (e *rowsLoop) length(server int, now float64) int {
	latest, present := math.Float64bits(e.instant.latest(now)), uint64(0)
	for _, end := range e.row(server) {
		present += less(latest, end)
	}
	if int(present) < e.width {
		return int(present)
	}
	return e.width + e.expire(server, now)
}

// expire drops a server's older jobs that have ended, and returns how many are left.
func (e *rowsLoop) expire(server int, now float64) int {
	n := int(e.extra[server])
	for ; n > 0 && *e.older.At(e.older.Front(server)) <= e.instant.latest(now); n-- {
		e.levels[e.cluster(server)].Fall(n, e.older.Pop(server))
	}
	e.extra[server] = int32(n)
	return n
}

// join follows length.
func (e *rowsLoop) join(server, cluster int, now, size float64) (start, end float64) {
	row, at, latest := e.row(server), math.Float64bits(now), math.Float64bits(e.instant.latest(now))
	start = startAfter(row[e.m.Clusters[cluster].Slots-1], at, latest)
	end = start + float64(size*e.m.TimePerSize[cluster])
	stays, carried := e.stays[cluster][:len(row)], math.Float64bits(end)
	for n, old := range row {
		old = max(old, at)
		row[n], carried = max(old, carried), min(old, carried)
		stays[n] += math.Float64frombits(row[n]) - math.Float64frombits(old)
	}
	if carried > latest {
		e.older.Push(server, math.Float64frombits(carried))
		e.extra[server]++
		e.levels[cluster].Rise(int(e.extra[server]), now)
	}
	e.events++
	return start, end
}

// survey brings every server up to now. By cluster and level, it returns the servers
// that are there, and the time that they have left there.
func (e *rowsLoop) survey() (count [][]int, left [][]float64) {
	at, latest := math.Float64bits(e.now), math.Float64bits(e.instant.latest(e.now))
	for c := range e.stays {
		count, left = append(count, make([]int, e.width)), append(left, make([]float64, e.width))
		for server := e.m.First[c]; server < e.m.First[c+1]; server++ {
			e.expire(server, e.now)
			for n, end := range e.row(server) {
				count[c][n] += int(less(latest, end))
				left[c][n] += after(end, at) - e.now
			}
		}
	}
	return count, left
}

func (e *rowsLoop) open() {
	_, e.stays = e.survey()
	e.core.open()
}

func (e *rowsLoop) census() ([][]int, [][]float64) {
	low, left := e.survey()
	count, area := e.core.census()
	for c, stays := range e.stays {
		lowArea := make([]float64, e.width)
		for n := range lowArea {
			lowArea[n] = max(0, stays[n]-left[c][n])
		}
		count[c], area[c] = slices.Concat(low[c], count[c]), append(lowArea, area[c]...)
	}
	return count, area
}

func (e *rowsLoop) work() [][]float64 { return nil }

// finish is that of directLoop.
func (e *rowsLoop) finish() {
	for server := range e.extra {
		e.lastEnd = max(e.lastEnd, math.Float64frombits(e.row(server)[0]))
		e.events -= int64(e.length(server, e.now))
	}
}

func (e *rowsLoop) backlog() int64 { return int64(e.older.Peak()) * BytesPerWaitingJob }
