package sim

import (
	"math"
	"sort"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/erlang"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/route"
)

// occupancyEngine keeps only how many servers of each cluster have at least n jobs.
//
// Think of a cluster's servers as sorted, the longest first. A server's rank then
// gives its length, so the router's draws serve as ranks. A job that joins x others
// has an Erlang response of x+1 phases, so it is enough to count the jobs by x.
type occupancyEngine struct {
	*core
	router *route.Router
	groups []counted // by cluster
	seen   []int
	ticks  *ticks // nil unless the clock is uniformized
}

// glanced is how many levels are compared without a branch.
const glanced = 6

// counted is one cluster. Its lists go by length from 0, and end in an empty level.
type counted struct {
	tails  []int
	area   []float64 // of each tail, less tail × the time since the window opened
	joined []int64
	rate   float64 // of one busy server
}

// length returns the jobs of the server of some rank.
func (g *counted) length(rank int) int {
	t, r := (*[glanced + 1]int)(g.tails), uint64(rank)
	n := less(r, uint64(t[1])) + less(r, uint64(t[2])) + less(r, uint64(t[3])) + less(r, uint64(t[4])) + less(r, uint64(t[5])) + less(r, uint64(t[6]))
	if n < glanced {
		return int(n)
	}
	return g.longLength(rank)
}

func (g *counted) longLength(rank int) int {
	if rank >= g.tails[glanced+1] {
		return glanced
	}
	return sort.Search(len(g.tails)-1, func(n int) bool { return rank >= g.tails[n+1] })
}

func (g *counted) reach(length int) {
	if length+2 > len(g.tails) {
		n := max(length+2, glanced+2)
		g.tails, g.area, g.joined = extend(g.tails, n), extend(g.area, n), extend(g.joined, n)
	}
}

func newOccupancyEngine(c *core) *occupancyEngine {
	m := c.m
	e := &occupancyEngine{core: c, router: m.router(c.routing), groups: make([]counted, len(m.Clusters))}
	e.seen, c.from = make([]int, e.router.Width()), 0
	for i, cluster := range m.Clusters {
		g := &e.groups[i]
		g.rate = m.serviceRate(i)
		g.reach(m.start())
		for n := range m.start() + 1 {
			g.tails[n] = cluster.Servers
		}
	}
	if m.uniformizable() {
		e.ticks = newTicks(e)
	}
	return e
}

// serviceRate returns the jobs, or pieces, that a busy server ends per unit time.
func (m *model) serviceRate(cluster int) float64 {
	return m.Clusters[cluster].Speed * float64(m.need) / m.meanSize
}

func (e *occupancyEngine) advance(until float64) {
	if e.ticks != nil {
		e.ticks.advance(until)
		return
	}
	// Services have no memory, so the next departure is drawn afresh after each event.
	for now := e.now; e.tick(now); {
		total := 0.0
		for i := range e.groups {
			total += e.groups[i].rate * float64(e.groups[i].tails[1])
		}
		arrival := e.src.arrival()
		if now += e.src.sizeRand.ExpFloat64() / total; now < min(arrival, until) {
			e.depart(now, total)
		} else if now = arrival; now < until {
			e.arrive(now)
		} else {
			break
		}
	}
	e.now = until
	e.src.fail(fault.Under("policy", e.router.Err()))
}

func (e *occupancyEngine) depart(now, total float64) {
	g := &e.groups[0]
	if len(e.groups) > 1 {
		u := e.timers.Float64() * total
		for i := 0; i < len(e.groups) && u >= 0; i++ {
			if busy := e.groups[i].tails[1]; busy > 0 {
				g, u = &e.groups[i], u-e.groups[i].rate*float64(busy)
			}
		}
	}
	n := g.length(e.timers.IntN(g.tails[1]))
	g.tails[n]--
	g.area[n] += now - e.from
}

func (e *occupancyEngine) clusterOf(server int) int {
	if len(e.groups) == 1 {
		return 0
	}
	return sort.SearchInts(e.m.first, server+1) - 1
}

func (e *occupancyEngine) arrive(now float64) {
	if e.m.sampling.All {
		cluster, length := e.shortest()
		e.offer(now, cluster, length)
		e.src.pop()
		return
	}
	candidates := e.router.Draw()
	for i, server := range candidates {
		cluster := e.clusterOf(server)
		e.seen[i] = e.groups[cluster].length(server - e.m.first[cluster])
	}
	if e.m.splits {
		e.split(now, candidates)
	} else {
		chosen := e.router.Choose(e.seen)
		e.offer(now, e.clusterOf(candidates[chosen]), e.seen[chosen])
	}
	e.src.pop()
}

// shortest picks evenly among the shortest servers of all.
func (e *occupancyEngine) shortest() (cluster, length int) {
	length, ties := math.MaxInt, 0
	for i := range e.groups {
		g := &e.groups[i]
		x := g.length(g.tails[0] - 1)
		switch own := g.tails[x] - g.tails[x+1]; {
		case x < length:
			cluster, length, ties = i, x, own
		case x == length:
			if ties += own; e.routing.IntN(ties) < own {
				cluster = i
			}
		}
	}
	return cluster, length
}

func (e *occupancyEngine) offer(now float64, cluster, length int) {
	jobs := e.src.batch()
	fit := min(jobs, e.m.room[cluster]-length)
	e.jobs[cluster].Lost += int64(jobs - fit)
	for x := length; x < length+fit; x++ {
		e.join(now, cluster, x)
	}
}

func (e *occupancyEngine) join(now float64, cluster, length int) {
	g := &e.groups[cluster]
	g.reach(length + 1)
	g.joined[length]++
	g.tails[length+1]++
	g.area[length+1] -= now - e.from
}

// split draws the request's times given the lengths, since the slowest of several
// Erlang pieces has no law that is quick to sum.
func (e *occupancyEngine) split(now float64, candidates []int) {
	response, wait, lost := 0.0, math.Inf(1), false
	for _, c := range e.router.Shortest(e.seen) {
		cluster, length := e.clusterOf(candidates[c]), e.seen[c]
		if length >= e.m.room[cluster] {
			lost = true
			continue
		}
		e.join(now, cluster, length)
		ahead, rate := e.services(length), e.groups[cluster].rate
		response, wait = max(response, (ahead+e.services(1))/rate), min(wait, ahead/rate)
	}
	if e.jobs[0].Arrived++; lost {
		e.jobs[0].Lost++
	} else {
		e.jobs[0].finish(response, wait)
	}
}

// services draws the sum of some exponentials of mean 1.
func (e *occupancyEngine) services(n int) (sum float64) {
	if n > 8 {
		return dist.Gamma{Shape: float64(n), Mean: float64(n)}.Sample(e.src.sizeRand)
	}
	for range n {
		sum += e.src.sizeRand.ExpFloat64()
	}
	return sum
}

func (e *occupancyEngine) open() {
	e.core.open()
	for i := range e.groups {
		clear(e.groups[i].area)
		clear(e.groups[i].joined)
	}
}

func (e *occupancyEngine) census() (count [][]int, area [][]float64) {
	for _, g := range e.groups {
		own := make([]float64, len(g.tails)-1)
		for n := range own {
			own[n] = max(0, g.area[n+1]+float64(g.tails[n+1])*(e.now-e.from))
		}
		count, area = append(count, append([]int(nil), g.tails[1:]...)), append(area, own)
	}
	return count, area
}

// work draws the work from the counts, so that it varies between runs as on the other engines.
func (e *occupancyEngine) work() [][]float64 {
	work := make([][]float64, len(e.groups))
	for i, g := range e.groups {
		for n := 1; g.tails[n] > 0; n++ {
			addWork(work, i, n, e.services(n*(g.tails[n]-g.tails[n+1]))/g.rate)
		}
	}
	return work
}

func (e *occupancyEngine) finish() {
	for i := 0; !e.m.splits && i < len(e.groups); i++ {
		jobs := &e.jobs[i]
		jobs.Joined = make([][]int64, i+1)
		jobs.Joined[i] = e.groups[i].joined
		jobs.Finished = sum(jobs.Joined[i])
		jobs.Arrived = jobs.Finished + jobs.Lost
		ahead := 0
		for x, n := range jobs.Joined[i] {
			ahead += x * int(n)
		}
		// The sums are drawn, not averaged: where hardly any job waits, the averages
		// would be the same in every run, and claim an error of zero.
		jobs.Wait = e.services(ahead) / e.groups[i].rate
		jobs.Response = jobs.Wait + e.services(int(jobs.Finished))/e.groups[i].rate
	}
}

// mixture returns the law of the response of jobs that were counted by length.
func (m *model) mixture(jobs *tally) (times erlang.Mixture) {
	for cluster, joined := range jobs.Joined {
		q := erlang.Queue{Rate: m.serviceRate(cluster), Joined: make([]float64, len(joined))}
		for x, n := range joined {
			q.Joined[x] = float64(n)
		}
		times = append(times, q)
	}
	return times
}

func (e *occupancyEngine) backlog() (bytes int64) {
	for i := range e.groups {
		bytes += int64(len(e.groups[i].tails)) * bytesPerFigure
	}
	return bytes
}
