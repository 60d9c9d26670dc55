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

// mostInRow is the most slots for which a sorted row beats a heap.
const mostInRow = 28

func mostSlots(m *model.Model) (most int) {
	for _, cluster := range m.Clusters {
		most = max(most, cluster.Slots)
	}
	return most
}

// rowsLoop is the direct engine for servers with a few slots. It keeps the books as
// directLoop does: a server has at least n jobs until its nth latest end. But jobs
// overtake each other, so a new end is sorted into the server's row.
type rowsLoop struct {
	*core    // its levels begin above width
	router   *route.Router
	width    int      // of a row; one less than a multiple of 16, for the search
	rows     []uint64 // by server: its latest ends as bits, the latest first, and then a zero
	twoDraws bool     // the loop of advanceTwo applies
	// stays[c][n] sums the time for which cluster c's servers have over n jobs, from
	// the window's start until the jobs that have come so far are gone. The last one is never read.
	stays   [][]float64
	older   *queue.FIFO[float64] // the ends that a row has no room for
	extra   []int32              // by server: how many those are
	seen    []int
	touched uint64
}

func newRowsLoop(c *core) *rowsLoop {
	m := c.m
	c.clusterOf = m.ClusterTable()
	width := (mostSlots(m) + 3) | 15
	e := &rowsLoop{
		core: c, router: m.Router(c.routing), width: width, rows: huge.Make[uint64](m.Servers*(width+1), m.Servers*(width+1)),
		twoDraws: drawsTwo(c),
		older:    queue.NewFIFO[float64](m.Servers), extra: make([]int32, m.Servers),
	}
	e.seen = make([]int, e.router.Width())
	for range m.Clusters {
		e.stays = append(e.stays, make([]float64, width+1))
	}
	for server, cluster := range c.startJobs() {
		e.join(server, cluster, e.length(server, 0), 0, c.src.startSize())
	}
	return e
}

func (e *rowsLoop) row(server int) []uint64 { return e.rows[server*(e.width+1):][:e.width+1] }

func (e *rowsLoop) advance(until float64) {
	_, later := e.instant.limits(until)
	for e.src.arrival() < later {
		if e.twoDraws {
			e.advanceTwo(later)
			continue
		}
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
			row := e.row(server)
			sum += row[0] + row[len(row)/2]
		}
		e.touched += sum
	}
	return len(candidates) / len(e.seen)
}

func (e *rowsLoop) policyErr() error { return fault.Under("policy", e.router.Err()) }

// advanceTwo is arrive for one or two draws in one cluster, over as many arrivals as have
// been drawn. It stops at one that finds long or full queues, and leaves that to arrive.
func (e *rowsLoop) advanceTwo(until float64) {
	times, sizes := e.src.ahead(e.lookAhead())
	candidates, draws, stays, jobs := e.router.Ahead(), len(e.seen), e.stays[0], &e.tallies[0]
	timePerSize, lastSlot, long := e.m.TimePerSize[0], e.m.Clusters[0].Slots-1, min(e.width, e.m.Room[0])
	rows, stride, done := e.rows, e.width+1, 0
	for i, now := range times {
		latest := math.Float64bits(e.instant.latest(now))
		server, other := candidates[i*draws], candidates[i*draws+draws-1]
		length, otherLength := present(rows[server*stride:], latest), present(rows[other*stride:], latest)
		server ^= (server ^ other) & ((otherLength - length) >> 63)
		length = min(length, otherLength)
		if now >= until || length >= long {
			break
		}
		row := rows[server*stride:]
		start := startAfter(row[lastSlot], math.Float64bits(now), latest)
		end := start + float64(sizes[i]*timePerSize)
		insert(row, stays, length, end, now)
		jobs.Response += end - now
		jobs.Wait += start - now
		if !jobs.Times.TryAdd(end - now) {
			jobs.Times.Add(end - now)
		}
		done++
	}
	jobs.Arrived, jobs.Finished, e.events = jobs.Arrived+int64(done), jobs.Finished+int64(done), e.events+2*int64(done)
	e.router.Skip(done)
	e.src.skip(done)
	if done < len(times) && e.src.arrival() < until {
		e.arrive(e.src.arrival())
		e.src.pop()
	}
}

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
		if e.admit(cluster, 0, now, e.fits(cluster, length)) {
			start, end := e.join(server, cluster, length, now, size)
			e.complete(cluster, Job{Arrival: now, Start: start, End: end, Size: size, Server: server})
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

// insert sorts an end into a row that has n present, and adds to the stay at each level that it moves.
func insert(row []uint64, stays []float64, n int, end, from float64) {
	for ; n > 0 && row[n-1] < math.Float64bits(end); n-- {
		row[n] = row[n-1]
		moved := math.Float64frombits(row[n])
		stays[n] += moved - from
		from = moved
	}
	row[n] = math.Float64bits(end)
	stays[n] += end - from
}

func (e *rowsLoop) length(server int, now float64) int {
	if n := present(e.row(server), math.Float64bits(e.instant.latest(now))); n < e.width {
		return n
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

// join gives a job to a server whose length has just been read.
func (e *rowsLoop) join(server, cluster, length int, now, size float64) (start, end float64) {
	row, lastSlot := e.row(server), e.m.Clusters[cluster].Slots-1
	start = startAfter(row[lastSlot], math.Float64bits(now), math.Float64bits(e.instant.latest(now)))
	end = start + float64(size*e.m.TimePerSize[cluster])
	insert(row, e.stays[cluster], min(length, e.width), end, now)
	if length >= e.width {
		e.older.Push(server, math.Float64frombits(row[e.width]))
		row[e.width] = 0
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
		count, left = append(count, make([]int, e.width)), append(left, make([]float64, e.width+1))
		for server := e.m.First[c]; server < e.m.First[c+1]; server++ {
			e.expire(server, e.now)
			for n, end := range e.row(server)[:e.width] {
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
