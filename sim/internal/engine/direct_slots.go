package engine

import (
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/internal/huge"
	"github.com/lbsim/lbsim/internal/route"
	"github.com/lbsim/lbsim/queue"
)

// slotsLoop is the direct engine for servers with many slots. A job starts when the
// earliest slot is free, so its end is known when it arrives. Ends leave a server
// when somebody next looks at it, each at its own time.
type slotsLoop struct {
	*core
	router *route.Router
	// slots has each server's latest ends, one for each slot at most. The ends that later
	// jobs wait behind are in earlier, where they come in order of time.
	slots   []heap.Times
	earlier *queue.FIFO[float64]
	lengths []int32
	seen    []int
	peak    int64 // ends in slots that have been given room
}

func newSlotsLoop(c *core) *slotsLoop {
	m := c.m
	c.clusterOf = m.ClusterTable()
	e := &slotsLoop{
		core: c, router: m.Router(c.routing), slots: huge.Make[heap.Times](m.Servers, m.Servers),
		earlier: queue.NewFIFO[float64](m.Servers), lengths: make([]int32, m.Servers),
	}
	e.seen = make([]int, e.router.Width())
	for i, cluster := range m.Clusters {
		// Servers begin side by side in one array, and one that outgrows its part moves out.
		each := min(cluster.Slots, slotsAtHand)
		room := huge.Make[float64](cluster.Servers*each, cluster.Servers*each)
		for server := m.First[i]; server < m.First[i+1]; server++ {
			e.slots[server], room = room[:0:each], room[each:]
		}
	}
	for server, cluster := range c.startJobs() {
		e.join(server, cluster, 0, c.src.startSize())
	}
	return e
}

const slotsAtHand = 16

func (e *slotsLoop) advance(until float64) {
	_, later := e.instant.limits(until)
	for now := e.src.arrival(); now < later; now = e.src.arrival() {
		e.arrive(now)
		e.src.pop()
	}
	e.now = until
}

func (e *slotsLoop) policyErr() error { return fault.Under("policy", e.router.Err()) }

func (e *slotsLoop) arrive(now float64) {
	e.events++
	candidates := e.router.Draw()
	for i, server := range candidates {
		e.seen[i] = e.expire(server, now)
	}
	server := candidates[e.router.Choose(candidates, e.seen)]
	cluster := e.cluster(server)
	for range e.src.batch() {
		size := e.src.size()
		if e.admit(cluster, 0, now, e.fits(cluster, int(e.lengths[server]))) {
			start, end := e.join(server, cluster, now, size)
			e.complete(cluster, Job{Arrival: now, Start: start, End: end, Size: size, Server: server})
		}
	}
}

// expire drops a server's jobs that have ended, and returns how many are left.
func (e *slotsLoop) expire(server int, now float64) int {
	slots, levels := &e.slots[server], &e.levels[e.cluster(server)]
	n, latest := int(e.lengths[server]), min(e.instant.latest(now), never)
	for ; n > len(*slots) && *e.earlier.At(e.earlier.Front(server)) <= latest; n-- {
		levels.Fall(n, e.earlier.Pop(server))
	}
	for ; n > 0 && (*slots)[0] <= latest; n-- {
		levels.Fall(n, slots.Pop())
	}
	e.events += int64(e.lengths[server]) - int64(n)
	e.lengths[server] = int32(n)
	return n
}

// join follows expire.
func (e *slotsLoop) join(server, cluster int, now, size float64) (start, end float64) {
	slots, work := &e.slots[server], float64(size*e.m.TimePerSize[cluster])
	e.lengths[server]++
	e.levels[cluster].Rise(int(e.lengths[server]), now)
	if len(*slots) < e.m.Clusters[cluster].Slots {
		before := cap(*slots)
		start = now
		slots.Push(start + work)
		e.peak += int64(cap(*slots) - before)
	} else {
		start = (*slots)[0]
		e.earlier.Push(server, start)
		slots.ReplaceFirst(start + work)
	}
	e.lastEnd = max(e.lastEnd, start+work)
	return start, start + work
}

func (e *slotsLoop) expireAll() {
	for server := range e.slots {
		e.expire(server, e.now)
	}
}

func (e *slotsLoop) open() {
	e.expireAll()
	e.core.open()
}

func (e *slotsLoop) census() ([][]int, [][]float64) {
	e.expireAll()
	return e.core.census()
}

func (e *slotsLoop) work() [][]float64 { return nil }

// finish has nothing to do: every job was tallied when it arrived.
func (e *slotsLoop) finish() {}

func (e *slotsLoop) backlog() int64 { return int64(e.earlier.Peak())*BytesPerWaitingJob + 8*e.peak }
