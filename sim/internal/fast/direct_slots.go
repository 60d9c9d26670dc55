package fast

import (
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/internal/huge"
	"github.com/lbsim/lbsim/internal/route"
	"github.com/lbsim/lbsim/queue"
	"github.com/lbsim/lbsim/sim/internal/agenda"
	"github.com/lbsim/lbsim/sim/internal/core"
)

// slotsLoop is the direct engine for servers with many slots. A job starts when the
// earliest slot is free, so its end is known when it arrives. Ends leave a server
// when somebody next looks at it, each at its own time.
type slotsLoop struct {
	*core.Core
	router *route.Router
	// slots has each server's latest ends, one for each slot at most. The ends that later
	// jobs wait behind are in earlier, where they come in order of time.
	slots   []heap.Times
	earlier *queue.Lines[float64]
	lengths []int32
	seen    []int
	peak    int64 // ends in slots that have been given room
}

func newSlotsLoop(c *core.Core) *slotsLoop {
	m := c.Model
	c.ClusterOf = m.ClusterTable()
	e := &slotsLoop{
		Core: c, router: m.Router(c.Routing), slots: huge.Make[heap.Times](m.Servers, m.Servers),
		earlier: queue.NewLines[float64](m.Servers), lengths: make([]int32, m.Servers),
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
	for server, cluster := range c.StartJobs() {
		e.join(server, cluster, 0, c.Source.StartSize())
	}
	return e
}

const slotsAtHand = 16

func (e *slotsLoop) Advance(until float64) {
	_, later := e.Instant.Limits(until)
	for now := e.Source.Arrival(); now < later; now = e.Source.Arrival() {
		e.arrive(now)
		e.Source.Pop()
	}
	e.Now = until
}

func (e *slotsLoop) PolicyErr() error { return fault.Under("policy", e.router.Err()) }

func (e *slotsLoop) arrive(now float64) {
	e.Events++
	candidates := e.router.Draw()
	for i, server := range candidates {
		e.seen[i] = e.expire(server, now)
	}
	server := candidates[e.router.Choose(candidates, e.seen)]
	cluster := e.Cluster(server)
	for range e.Source.Batch() {
		size := e.Source.Size()
		if e.Admit(cluster, 0, now, e.Fits(cluster, int(e.lengths[server]))) {
			start, end := e.join(server, cluster, now, size)
			e.Complete(cluster, core.Job{Arrival: now, Start: start, End: end, Size: size, Server: server})
		}
	}
}

// expire drops a server's jobs that have ended, and returns how many are left.
func (e *slotsLoop) expire(server int, now float64) int {
	slots, levels := &e.slots[server], &e.Levels[e.Cluster(server)]
	n, latest := int(e.lengths[server]), min(e.Instant.Latest(now), agenda.Never)
	for ; n > len(*slots) && *e.earlier.At(e.earlier.Front(server)) <= latest; n-- {
		levels.Fall(n, e.earlier.Pop(server))
	}
	for ; n > 0 && (*slots)[0] <= latest; n-- {
		levels.Fall(n, slots.Pop())
	}
	e.Events += int64(e.lengths[server]) - int64(n)
	e.lengths[server] = int32(n)
	return n
}

// join follows expire.
func (e *slotsLoop) join(server, cluster int, now, size float64) (start, end float64) {
	slots, work := &e.slots[server], float64(size*e.Model.TimePerSize[cluster])
	e.lengths[server]++
	e.Levels[cluster].Rise(int(e.lengths[server]), now)
	if len(*slots) < e.Model.Clusters[cluster].Slots {
		before := cap(*slots)
		start = now
		slots.Push(start + work)
		e.peak += int64(cap(*slots) - before)
	} else {
		start = (*slots)[0]
		e.earlier.Push(server, start)
		slots.ReplaceFirst(start + work)
	}
	e.LastEnd = max(e.LastEnd, start+work)
	return start, start + work
}

func (e *slotsLoop) expireAll() {
	for server := range e.slots {
		e.expire(server, e.Now)
	}
}

func (e *slotsLoop) Open() {
	e.expireAll()
	e.Core.Open()
}

func (e *slotsLoop) Census() ([][]int, [][]float64) {
	e.expireAll()
	return e.Core.Census()
}

func (e *slotsLoop) Work() [][]float64 { return nil }

// Finish has nothing to do: every job was tallied when it arrived.
func (e *slotsLoop) Finish() {}

func (e *slotsLoop) Backlog() int64 {
	return int64(e.earlier.Peak())*core.BytesPerWaitingJob + 8*e.peak
}
