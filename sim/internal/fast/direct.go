// Package fast has the shortcuts for systems that use few features: the plain, direct
// and occupancy loops. The tests hold each against the general loop.
package fast

import (
	"math"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/huge"
	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/route"
	"github.com/lbsim/lbsim/sim/internal/core"
)

// recent is how many ends a server keeps at hand.
const recent = 4

// ends are the times at which a server's newest jobs end, the newest first. They
// are kept as bits, which compare as the times do, and with no branch.
type ends [recent]uint64

// present returns how many of the jobs are there at a time, which is at most recent.
func (e *ends) present(now uint64) uint64 {
	return lists.Less(now, e[0]) + lists.Less(now, e[1]) + lists.Less(now, e[2]) + lists.Less(now, e[3])
}

// after returns the later of an end and a time.
func after(end, now uint64) float64 { return math.Float64frombits(max(end, now)) }

// startAfter returns when a job starts behind an end. If that is of the job's own
// instant, which lasts until latest, it starts now.
func startAfter(end, now, latest uint64) float64 {
	if end <= latest {
		end = now
	}
	return math.Float64frombits(end)
}

// instantOf returns the last time of now's instant, as bits. Jobs that end by then are gone.
func (e *directLoop) instantOf(now float64) uint64 { return math.Float64bits(e.Instant.Latest(now)) }

// directLoop handles arrivals only. A server has at least n jobs until its nth
// newest job ends, so an arrival adds a known stretch to each level: the time
// between two neighbouring ends. Older ends, of queues longer than recent, overflow.
type directLoop struct {
	*core.Core // its levels begin above recent
	router     *route.Router
	ends       []ends
	// stays[c][n] sums, over cluster c's arrivals, the time until the end of the nth
	// job ahead, counting from the arrival itself. At the window's start it takes in
	// the jobs that are there.
	stays [][recent + 1]float64
	overflow
	seen      []int
	sizes     []float64
	twoDraws  bool // the loop of advanceTwo applies
	responses [core.Block]float64
	touched   uint64
	surveyed  []surveyed // at the last census
}

// NewDirect returns the direct loop that suits the servers' slots.
func NewDirect(c *core.Core, shortcuts bool) core.Loop {
	switch {
	case !c.Model.Features.Has(model.Slots):
		return newDirectLoop(c, shortcuts)
	case shortcuts && core.MostSlots(c.Model) <= mostInRow:
		return newRowsLoop(c)
	}
	return newSlotsLoop(c)
}

func newDirectLoop(c *core.Core, shortcuts bool) *directLoop {
	m, s := c.Model, c.Model.Sampling
	c.ClusterOf = m.ClusterTable()
	e := &directLoop{
		Core: c, router: m.Router(c.Routing), ends: huge.Make[ends](m.Servers, m.Servers), stays: make([][recent + 1]float64, len(m.Clusters)),
		overflow: newOverflow(c), sizes: make([]float64, s.Pieces),
		twoDraws: shortcuts && drawsTwo(c),
	}
	e.seen = make([]int, e.router.Width())
	for server, cluster := range c.StartJobs() {
		e.join(server, cluster, 0, c.Source.StartSize())
	}
	return e
}

// drawsTwo reports whether single jobs take one or two draws in one cluster, and only their times are tallied.
func drawsTwo(c *core.Core) bool {
	m, s := c.Model, c.Model.Sampling
	return s.Draws > 0 && s.Draws <= 2 && s.Pieces == 1 && len(m.Clusters) == 1 && m.Arrivals.Batch == nil && !c.Detailed()
}

func (e *directLoop) Advance(until float64) {
	_, later := e.Instant.Limits(until)
	for e.Source.Arrival() < later {
		if e.twoDraws {
			e.advanceTwo(later)
			continue
		}
		for n := e.lookAhead(); n > 0 && e.Source.Arrival() < later; n-- {
			e.arrive()
		}
	}
	e.Now = until
}

func (e *directLoop) PolicyErr() error { return fault.Under("policy", e.router.Err()) }

// lookAhead returns how many arrivals have their candidates drawn. In a large farm
// it reads those servers at once, so that the cache misses overlap.
func (e *directLoop) lookAhead() int {
	candidates := e.router.Ahead()
	if len(e.ends) >= core.LookAheadFrom {
		var sum uint64
		for _, server := range candidates {
			sum += e.ends[server][0]
		}
		e.touched += sum
	}
	return len(candidates) / len(e.seen)
}

// advanceTwo is arrive for the commonest case, one or two draws in one cluster, over
// as many arrivals as have been drawn. It leaves long and full queues to arrive.
func (e *directLoop) advanceTwo(until float64) {
	times, sizes := e.Source.Ahead(e.lookAhead())
	candidates, width, servers := e.router.Ahead(), len(e.seen), e.ends
	timePerSize, long, jobs := e.Model.TimePerSize[0], uint64(min(recent, e.Model.Room[0])), &e.Tallies[0]
	var response, wait, second, third float64
	done, quick := 0, 0
	for i, now := range times {
		if now >= until {
			break
		}
		at, latest := math.Float64bits(now), e.instantOf(now)
		server, other := candidates[i*width], candidates[i*width+width-1]
		length, otherLength := servers[server].present(latest), servers[other].present(latest)
		if min(length, otherLength) >= long {
			e.route(now, candidates[i*width:][:width], sizes[i])
			done++
			continue
		}
		server ^= (server ^ other) & -int(lists.Less(otherLength, length))
		own := &servers[server]
		start := startAfter(own[0], at, latest)
		end := start + float64(sizes[i]*timePerSize)
		e.responses[uint8(quick)] = end - now
		wait += start - now
		second += after(own[1], at) - now
		third += after(own[2], at) - now
		own[0], own[1], own[2], own[3] = math.Float64bits(end), own[0], own[1], own[2]
		done, quick = done+1, quick+1
	}
	for _, time := range e.responses[:quick] {
		if response += time; !jobs.Times.TryAdd(time) {
			jobs.Times.Add(time)
		}
	}
	for n, sum := range [...]float64{response, wait, second, third} {
		e.stays[0][n] += sum
	}
	jobs.Arrived, jobs.Finished, jobs.Response, jobs.Wait = jobs.Arrived+int64(quick), jobs.Finished+int64(quick), jobs.Response+response, jobs.Wait+wait
	e.Events += int64(done + quick)
	e.router.Skip(done)
	e.Source.Skip(done)
}

func (e *directLoop) arrive() {
	now, candidates := e.Source.Arrival(), e.router.Draw()
	e.Events++
	if e.Model.Splits {
		e.split(now, candidates)
	} else {
		chosen := e.choose(now, candidates)
		for i := range e.Source.Batch() {
			if i > 0 && e.seen[chosen]+i == recent { // the batch makes it long, and nobody has looked
				e.expire(candidates[chosen], now)
			}
			e.offer(now, candidates[chosen], e.seen[chosen]+i, e.Source.Size())
		}
	}
	e.Source.Pop()
}

// route sends a single job whose size has been drawn.
func (e *directLoop) route(now float64, candidates []int, size float64) {
	chosen := e.choose(now, candidates)
	e.offer(now, candidates[chosen], e.seen[chosen], size)
}

func (e *directLoop) choose(now float64, candidates []int) int {
	e.roughLengths(now, candidates)
	if e.router.ByLength() {
		if chosen := e.router.Choose(candidates, e.seen); e.seen[chosen] < recent {
			return chosen
		}
	}
	e.exactLengths(now, candidates)
	return e.router.Choose(candidates, e.seen)
}

// roughLengths fills seen with the candidates' lengths, up to recent.
func (e *directLoop) roughLengths(now float64, candidates []int) {
	for i, server := range candidates {
		e.seen[i] = int(e.ends[server].present(e.instantOf(now)))
	}
}

// exactLengths follows roughLengths, and makes the lengths exact.
func (e *directLoop) exactLengths(now float64, candidates []int) {
	for i, server := range candidates {
		if e.seen[i] == recent {
			e.seen[i] += e.expire(server, now)
		}
	}
}

// offer gives a whole job to a server of some length, which may be full.
func (e *directLoop) offer(now float64, server, length int, size float64) {
	cluster := e.Cluster(server)
	if e.Admit(cluster, 0, now, e.Fits(cluster, length)) {
		start, end := e.join(server, cluster, now, size)
		e.Complete(cluster, core.Job{Arrival: now, Start: start, End: end, Size: size, Server: server})
	}
}

func (e *directLoop) join(server, cluster int, now, size float64) (start, end float64) {
	own, stays, at := &e.ends[server], &e.stays[cluster], math.Float64bits(now)
	latest := e.instantOf(now)
	start = startAfter(own[0], at, latest)
	end = start + float64(size*e.Model.TimePerSize[cluster])
	stays[0] += end - now
	stays[1] += start - now
	stays[2] += after(own[1], at) - now
	stays[3] += after(own[2], at) - now
	if own[3] > latest {
		oldest := math.Float64frombits(own[3])
		stays[4] += oldest - now
		e.spill(server, cluster, oldest, now)
	}
	own[0], own[1], own[2], own[3] = math.Float64bits(end), own[0], own[1], own[2]
	e.Events++
	return start, end
}

func (e *directLoop) split(now float64, candidates []int) {
	e.roughLengths(now, candidates)
	chosen := e.router.Shortest(e.seen)
	if e.seen[chosen[len(chosen)-1]] == recent {
		e.exactLengths(now, candidates)
		chosen = e.router.Shortest(e.seen)
	}
	e.Source.PieceSizes(e.sizes, e.Source.Size(), 0, len(chosen))
	first, last, lastServer, lost := math.Float64bits(math.Inf(1)), uint64(0), 0, false
	for i, c := range chosen {
		server := candidates[c]
		cluster := e.Cluster(server)
		if !e.Fits(cluster, e.seen[c]) {
			lost = true
			continue
		}
		start, end := e.join(server, cluster, now, e.sizes[i])
		first = min(first, math.Float64bits(start))
		if math.Float64bits(end) >= last {
			last, lastServer = math.Float64bits(end), server
		}
	}
	if e.Admit(0, 0, now, !lost) {
		start, end := math.Float64frombits(first), math.Float64frombits(last)
		e.Complete(0, core.Job{Arrival: now, Start: start, End: end, Size: lists.Sum(e.sizes), Server: lastServer})
	}
}
