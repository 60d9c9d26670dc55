package fast

import (
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/huge"
	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/internal/route"
	"github.com/lbsim/lbsim/sim/internal/core"
)

// mostInRow is the most slots for which a sorted row beats a heap.
const mostInRow = 28

// rowsLoop is the direct engine for servers with a few slots. It keeps the books as
// directLoop does: a server has at least n jobs until its nth latest end. But jobs
// overtake each other, so a new end is sorted into the server's row.
type rowsLoop struct {
	*core.Core // its levels begin above width
	router     *route.Router
	width      int      // of a row: 15 or 31, for the search
	rows       []uint64 // by server: its latest ends as bits, the latest first, and then a zero
	twoDraws   bool     // the loop of advanceTwo applies
	// Place n of a row says until when the server has, or last had, over n jobs. So its time
	// with that many is how far the place has moved on, less the breaks. These are sums
	// over the window, by cluster and place. The last of the breaks is never read.
	breaks, reachedAtOpen [][]float64

	overflow
	seen      []int
	places    [core.Block]int // see findPlaces
	responses [core.Block]float64
	touched   uint64
}

func newRowsLoop(c *core.Core) *rowsLoop {
	m := c.Model
	c.ClusterOf = m.ClusterTable()
	width := (core.MostSlots(m) + 3) | 15
	e := &rowsLoop{
		Core: c, router: m.Router(c.Routing), width: width, rows: huge.Make[uint64](m.Servers*(width+1), m.Servers*(width+1)),
		twoDraws: drawsTwo(c),
		overflow: newOverflow(c),
	}
	e.seen = make([]int, e.router.Width())
	for range m.Clusters {
		e.breaks, e.reachedAtOpen = append(e.breaks, make([]float64, width+1)), append(e.reachedAtOpen, make([]float64, width))
	}
	for server, cluster := range c.StartJobs() {
		e.join(server, cluster, e.length(server, 0), 0, c.Source.StartSize())
	}
	return e
}

func (e *rowsLoop) row(server int) []uint64 { return e.rows[server*(e.width+1):][:e.width+1] }

func (e *rowsLoop) Advance(until float64) {
	_, later := e.Instant.Limits(until)
	for e.Source.Arrival() < later {
		if e.twoDraws {
			e.advanceTwo(later)
			continue
		}
		for n := e.lookAhead(); n > 0 && e.Source.Arrival() < later; n-- {
			e.arrive(e.Source.Arrival())
			e.Source.Pop()
		}
	}
	e.Now = until
}

// lookAhead is that of directLoop.
func (e *rowsLoop) lookAhead() int {
	candidates := e.router.Ahead()
	if len(e.rows) >= recent*core.LookAheadFrom {
		var sum uint64
		for _, server := range candidates {
			row := e.row(server)
			sum += row[0] + row[len(row)/2]
		}
		e.touched += sum
	}
	return len(candidates) / len(e.seen)
}

func (e *rowsLoop) PolicyErr() error { return fault.Under("policy", e.router.Err()) }

func (e *rowsLoop) arrive(now float64) {
	e.Events++
	candidates := e.router.Draw()
	for i, server := range candidates {
		e.seen[i] = e.length(server, now)
	}
	chosen := e.router.Choose(candidates, e.seen)
	server, length := candidates[chosen], e.seen[chosen]
	cluster := e.Cluster(server)
	for i := range e.Source.Batch() {
		if i > 0 {
			length = e.length(server, now)
		}
		size := e.Source.Size()
		if e.Admit(cluster, 0, now, e.Fits(cluster, length)) {
			start, end := e.join(server, cluster, length, now, size)
			e.Complete(cluster, core.Job{Arrival: now, Start: start, End: end, Size: size, Server: server})
		}
	}
}

// present returns how many of a row's ends are after a time, which is given as bits.
func present(row []uint64, latest uint64) int {
	before := 0
	for ; row[15] > latest; row = row[16:] {
		before += 16
	}
	ends := (*[16]uint64)(row)
	n := 8 & ((latest - ends[7]) >> 60)
	n += 4 * ((latest - ends[n&8+3]) >> 63)
	n += 2 * ((latest - ends[n&12+1]) >> 63)
	n += (latest - ends[n&14]) >> 63
	return before + int(n)
}

// insert sorts an end into a row that has n present, and returns the past end that it drops.
func insert(row []uint64, n int, end float64) (dropped float64) {
	dropped, own := math.Float64frombits(row[n]), math.Float64bits(end)
	for ; n > 0 && row[n-1] < own; n-- {
		row[n] = row[n-1]
	}
	row[n] = own
	return dropped
}

func (e *rowsLoop) length(server int, now float64) int {
	if n := present(e.row(server), math.Float64bits(e.Instant.Latest(now))); n < e.width {
		return n
	}
	return e.width + e.expire(server, now)
}

// join gives a job to a server whose length has just been read.
func (e *rowsLoop) join(server, cluster, length int, now, size float64) (start, end float64) {
	row, lastSlot := e.row(server), e.Model.Clusters[cluster].Slots-1
	start = startAfter(row[lastSlot], math.Float64bits(now), math.Float64bits(e.Instant.Latest(now)))
	end = start + float64(size*e.Model.TimePerSize[cluster])
	n := min(length, e.width)
	e.breaks[cluster][n] += now - insert(row, n, end)
	if length >= e.width {
		e.spill(server, cluster, math.Float64frombits(row[e.width]), now)
		row[e.width] = 0
	}
	e.Events++
	return start, end
}

// survey brings every server up to now. By cluster and level, it returns the servers
// that are there, and the sum of the last times at which each server was.
func (e *rowsLoop) survey() (count [][]int, reached [][]float64) {
	at, latest := math.Float64bits(e.Now), math.Float64bits(e.Instant.Latest(e.Now))
	for c := range e.breaks {
		count, reached = append(count, make([]int, e.width)), append(reached, make([]float64, e.width))
		for server := e.Model.First[c]; server < e.Model.First[c+1]; server++ {
			e.expire(server, e.Now)
			for n, end := range e.row(server)[:e.width] {
				count[c][n] += int(lists.Less(latest, end))
				reached[c][n] += math.Float64frombits(min(end, at))
			}
		}
	}
	return count, reached
}

func (e *rowsLoop) Open() {
	_, e.reachedAtOpen = e.survey()
	for _, breaks := range e.breaks {
		clear(breaks)
	}
	e.Core.Open()
}

func (e *rowsLoop) Census() ([][]int, [][]float64) {
	low, reached := e.survey()
	count, area := e.Core.Census()
	for c, breaks := range e.breaks {
		lowArea := make([]float64, e.width)
		for n := range lowArea {
			lowArea[n] = max(0, reached[c][n]-e.reachedAtOpen[c][n]-breaks[n])
		}
		count[c], area[c] = slices.Concat(low[c], count[c]), append(lowArea, area[c]...)
	}
	return count, area
}

func (e *rowsLoop) Work() [][]float64 { return nil }

// Finish is that of directLoop.
func (e *rowsLoop) Finish() {
	for server := range e.extra {
		e.LastEnd = max(e.LastEnd, math.Float64frombits(e.row(server)[0]))
		e.Events -= int64(e.length(server, e.Now))
	}
}
