package fast

import (
	"math"
	"slices"
	"sort"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/route"
	"github.com/lbsim/lbsim/sim/internal/core"
	"github.com/lbsim/lbsim/sim/internal/estimate"
)

// occupancyLoop keeps only how many servers of each cluster have at least n jobs.
//
// Think of a cluster's servers as sorted, the longest first. A server's rank then
// gives its length, so the router's draws serve as ranks. A job that joins x others
// has an Erlang response of x+1 phases, so it is enough to count the jobs by x.
type occupancyLoop struct {
	*core.Core
	router *route.Router
	groups []counted // by cluster
	seen   []int
	lane   *lane // nil unless the clock is uniformized

	presentAtOpen int
	drawnServices estimate.Input
}

// quickLevels is how many levels are compared without a branch.
const quickLevels = 6

// counted is one cluster. Its lists go by length from 0, and end in an empty level.
type counted struct {
	tails  []int
	area   []float64 // of each tail; with no lane, less tail × the time since the window opened
	joined []int64
	rate   float64 // of a server at a throughput of 1
	room   int
	// With a lane: each tail's sum over the ticks of a stretch, and the departures that were to be expected in the window.
	sums []int
	due  float64
	// With slots or a throughput: a server's throughput by length, and the most of that up to each length.
	throughput, most []float64
	longest          int
}

// length returns the jobs of the server of some rank.
func (g *counted) length(rank int) int {
	t, r := (*[quickLevels + 1]int)(g.tails), uint64(rank)
	n := lists.Less(r, uint64(t[1])) + lists.Less(r, uint64(t[2])) + lists.Less(r, uint64(t[3])) + lists.Less(r, uint64(t[4])) + lists.Less(r, uint64(t[5])) + lists.Less(r, uint64(t[6]))
	if n < quickLevels {
		return int(n)
	}
	return g.longLength(rank)
}

func (g *counted) longLength(rank int) int {
	if rank >= g.tails[quickLevels+1] {
		return quickLevels
	}
	return sort.Search(len(g.tails)-1, func(n int) bool { return rank >= g.tails[n+1] })
}

// depth returns the levels that have had a server in the window, and at least one. The lists may be longer.
func (g *counted) depth() int {
	n := len(g.tails) - 1
	for n > 1 && g.tails[n] == 0 && g.area[n] == 0 && g.joined[n-1] == 0 {
		n--
	}
	return n
}

// bound returns the rate of departures if every busy server were as fast as the
// fastest. A departure that falls on a slower one is thinned out, which needs no sum over the lengths.
func (g *counted) bound() float64 {
	if g.most == nil {
		return g.rate * float64(g.tails[1])
	}
	return g.rate * float64(g.tails[1]) * g.most[g.longest]
}

// lengthen notes that some server of a cluster has a length.
func (e *occupancyLoop) lengthen(cluster, length int) {
	g := &e.groups[cluster]
	g.reach(length)
	g.longest = max(g.longest, length)
	for n := len(g.most); n > 0 && n <= length; n++ {
		g.throughput = append(g.throughput, e.Model.Throughput(cluster, n))
		g.most = append(g.most, max(g.most[n-1], g.throughput[n]))
	}
}

func (g *counted) reach(length int) {
	if length+2 > len(g.tails) {
		n := max(length+2, quickLevels+2)
		g.tails, g.area, g.joined = lists.Extend(g.tails, n), lists.Extend(g.area, n), lists.Extend(g.joined, n)
		g.sums = lists.Extend(g.sums, n)
	}
}

// NewOccupancy returns the loop that keeps only counts of servers.
func NewOccupancy(c *core.Core, shortcuts bool) core.Loop {
	m := c.Model
	e := &occupancyLoop{Core: c, router: m.Router(c.Routing), groups: make([]counted, len(m.Clusters))}
	e.seen = make([]int, e.router.Width())
	for i, cluster := range m.Clusters {
		g := &e.groups[i]
		g.rate, g.room = m.ServiceRate(i), m.Room[i]
		if m.Features.Has(model.Slots, model.Throughput) {
			g.throughput, g.most = []float64{0}, []float64{0}
		}
		e.lengthen(i, 0)
		g.tails[0] = cluster.Servers
	}
	for i, groups := range m.StartGroups {
		e.fill(i, groups)
	}
	if shortcuts && Uniformizable(m) {
		e.lane = newLane(e)
	}
	return e
}

// fill gives a cluster its lengths at time 0.
func (e *occupancyLoop) fill(cluster int, groups []model.Group) {
	e.lengthen(cluster, groups[len(groups)-1].Jobs)
	tails := e.groups[cluster].tails
	level, left := 1, tails[0]
	for _, group := range groups {
		for ; level <= group.Jobs; level++ {
			tails[level] = left
		}
		left -= group.Servers
	}
}

func (e *occupancyLoop) Advance(until float64) {
	if e.lane != nil {
		e.lane.Advance(until)
		return
	}
	// Services have no memory, so the next departure is drawn afresh after each event.
	_, later := e.Instant.Limits(until)
	for now := e.Now; e.Tick(now); {
		total := 0.0
		for i := range e.groups {
			total += e.groups[i].bound()
		}
		arrival := e.Source.Arrival()
		departure := now + e.Source.SizeRand.ExpFloat64()/total
		if !(departure < until) && arrival >= later {
			break
		}
		if departure < arrival {
			now = departure
			e.depart(now, total)
		} else {
			now = arrival
			e.route(now, e.Source.Batch(), e.Model.Arrivals.Spill)
			e.Source.Pop()
		}
	}
	e.Now = until
}

func (e *occupancyLoop) PolicyErr() error { return fault.Under("policy", e.router.Err()) }

func (e *occupancyLoop) depart(now, total float64) {
	g := &e.groups[0]
	if len(e.groups) > 1 {
		u := e.TimerRand.Float64() * total
		for i := 0; i < len(e.groups) && u >= 0; i++ {
			if e.groups[i].tails[1] > 0 {
				g, u = &e.groups[i], u-e.groups[i].bound()
			}
		}
	}
	n := g.length(e.TimerRand.IntN(g.tails[1]))
	if g.most != nil && e.TimerRand.Float64()*g.most[g.longest] >= g.throughput[n] {
		return
	}
	g.tails[n]--
	g.area[n] += now - e.Opened
	if g.tails[g.longest] == 0 {
		g.longest--
	}
}

func (e *occupancyLoop) findCluster(server int) int {
	if len(e.groups) == 1 {
		return 0
	}
	return sort.SearchInts(e.Model.First, server+1) - 1
}

// route finds a server for a batch.
func (e *occupancyLoop) route(now float64, jobs int, maySpill bool) {
	if e.Model.Sampling.All {
		cluster, length := e.shortest()
		e.offer(now, cluster, length, jobs, maySpill)
		return
	}
	candidates := e.router.Draw()
	for i, server := range candidates {
		cluster := e.findCluster(server)
		e.seen[i] = e.groups[cluster].length(server - e.Model.First[cluster])
	}
	if e.Model.Splits {
		e.split(now, candidates)
	} else {
		chosen := e.router.Choose(candidates, e.seen)
		e.offer(now, e.findCluster(candidates[chosen]), e.seen[chosen], jobs, maySpill)
	}
}

// shortest picks evenly among the shortest servers of all.
func (e *occupancyLoop) shortest() (cluster, length int) {
	length, ties := math.MaxInt, 0
	for i := range e.groups {
		g := &e.groups[i]
		x := g.length(g.tails[0] - 1)
		switch own := g.tails[x] - g.tails[x+1]; {
		case x < length:
			cluster, length, ties = i, x, own
		case x == length:
			ties += own
			if e.Routing.IntN(ties) < own {
				cluster = i
			}
		}
	}
	return cluster, length
}

func (e *occupancyLoop) offer(now float64, cluster, length, jobs int, maySpill bool) {
	fit := min(jobs, e.Model.Room[cluster]-length)
	for x := length; x < length+fit; x++ {
		e.join(now, cluster, x)
	}
	if maySpill && fit < jobs {
		e.route(now, jobs-fit, false)
		return
	}
	e.Tallies[cluster].Lost += int64(jobs - fit)
}

func (e *occupancyLoop) join(now float64, cluster, length int) {
	g := &e.groups[cluster]
	e.lengthen(cluster, length+1)
	g.joined[length]++
	g.tails[length+1]++
	g.area[length+1] -= now - e.Opened
}

// split draws the request's times given the lengths, since the slowest of several
// Erlang pieces has no law that is quick to sum.
func (e *occupancyLoop) split(now float64, candidates []int) {
	response, wait, lost := 0.0, math.Inf(1), false
	for _, c := range e.router.Shortest(e.seen) {
		cluster, length := e.findCluster(candidates[c]), e.seen[c]
		if !e.Fits(cluster, length) {
			lost = true
			continue
		}
		e.join(now, cluster, length)
		ahead, rate := e.services(length), e.groups[cluster].rate
		response, wait = max(response, (ahead+e.services(1))/rate), min(wait, ahead/rate)
	}
	if e.Admit(0, 0, now, !lost) {
		e.Tallies[0].Finish(response, wait)
	}
}

// services draws the sum of some exponentials of mean 1.
func (e *occupancyLoop) services(n int) (sum float64) {
	if n > 8 {
		return dist.Gamma{Shape: float64(n), Mean: float64(n)}.Sample(e.Source.SizeRand)
	}
	for range n {
		sum += e.Source.SizeRand.ExpFloat64()
	}
	return sum
}

func (e *occupancyLoop) Open() {
	e.Core.Open()
	e.presentAtOpen = e.present()
	for i := range e.groups {
		clear(e.groups[i].area)
		clear(e.groups[i].joined)
		e.groups[i].due = 0
	}
	if e.lane != nil {
		e.lane.arrivals = 0
	}
}

func (e *occupancyLoop) Census() (count [][]int, area [][]float64) {
	elapsed := e.Now - e.Opened
	if e.lane != nil {
		elapsed = 0
	}
	for _, g := range e.groups {
		own := make([]float64, g.depth())
		for n := range own {
			own[n] = max(0, g.area[n+1]+float64(g.tails[n+1])*elapsed)
		}
		count, area = append(count, slices.Clone(g.tails[1:1+len(own)])), append(area, own)
	}
	return count, area
}

// Work draws the work from the counts, so that it varies between runs as on the other engines.
func (e *occupancyLoop) Work() [][]float64 { return e.workOf(e.services) }

// MeanWork is the mean of work, given the counts.
func (e *occupancyLoop) MeanWork() [][]float64 {
	return e.workOf(func(jobs int) float64 { return float64(jobs) })
}

// workOf takes the length of some services of mean 1 from a function.
func (e *occupancyLoop) workOf(services func(jobs int) float64) [][]float64 {
	work := make([][]float64, len(e.groups))
	for i, g := range e.groups {
		for n := 1; g.tails[n] > 0; n++ {
			core.AddWork(work, i, n, services(n*(g.tails[n]-g.tails[n+1]))/g.rate)
		}
	}
	return work
}

func (e *occupancyLoop) Finish() {
	if e.Model.Splits {
		return
	}
	_, area := e.Census()
	for i, g := range e.groups {
		jobs, slots := &e.Tallies[i], e.Model.Clusters[i].Slots
		jobs.Finished = lists.Sum(g.joined)
		jobs.Arrived = jobs.Finished + jobs.Lost
		if e.Model.Features.Has(model.Throughput) {
			// A job's time depends on those that come after it, so only Little's law is left.
			jobs.Untimed = true
			jobs.Response, jobs.Wait = lists.Sum(area[i]), lists.Sum(area[i][min(slots, len(area[i])):])
			continue
		}
		jobs.Joined = make([][]int64, i+1)
		jobs.Joined[i] = g.joined[:g.depth()]
		ahead := 0 // the departures that jobs waited for
		for x, n := range g.joined {
			ahead += max(0, x-slots+1) * int(n)
		}
		// The sums are drawn, not averaged: where hardly any job waits, the averages
		// would be the same in every run, and claim an error of zero.
		jobs.Wait = e.recordedServices(ahead) / (g.rate * float64(slots))
		jobs.Response = jobs.Wait + e.recordedServices(int(jobs.Finished))/g.rate
	}
}

func (e *occupancyLoop) Backlog() (bytes int64) {
	for i := range e.groups {
		bytes += int64(len(e.groups[i].tails)) * core.BytesPerFigure
	}
	return bytes
}
