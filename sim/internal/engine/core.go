package engine

import (
	"math"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/queue"
	"github.com/lbsim/lbsim/sim/internal/estimate"
	"github.com/lbsim/lbsim/sim/internal/lists"
)

// loop moves one replication forward in time.
type loop interface {
	// advance handles the departures up to until, and the arrivals before it.
	advance(until float64)
	// open begins the measured window at the current time.
	open()
	// census returns, by cluster and level from 1, the servers with at least that
	// many jobs, and the integral of their number since the window opened.
	census() (count [][]int, area [][]float64)
	// work returns, by cluster and length, the sum of the servers' times to clear.
	work() [][]float64
	// finish closes the window, and follows its jobs to their ends.
	finish()
	// backlog returns the bytes taken by the most jobs that have been present.
	backlog() int64
	// policyErr returns what the policy says has gone wrong with it.
	policyErr() error
}

// core is the state that all loops have.
type core struct {
	m         *model.Model
	src       *source
	routing   *dist.Stream
	timerRand *dist.Stream
	stream    func(dist.Purpose) *dist.Stream // for what few systems need
	observe   func(Job)
	instant   instant
	now       float64
	opened    float64 // when the window began
	from, to  float64 // jobs that arrive in [from, to) are measured
	lastEnd   float64 // the latest departure, once all have happened
	events    int64
	levels    []queue.Levels   // by cluster
	held      queue.Levels     // level 1 counts the jobs in the balancer's line
	tallies   []estimate.Tally // by part
	breakdown *breakdown
	empty     []float64 // see estimate.Summary
	clusterOf []uint16  // by server; nil for one cluster

	idle       []float64 // see estimate.Summary
	byPosition [][]estimate.Position
}

// Job is sim.Job.
type Job struct {
	Arrival, Start, End float64
	Size                float64
	Server              int
	Class               int
	Interruptions       int
}

// beforeStart is the arrival time of the jobs that are there at time 0.
const beforeStart = -1

func newCore(s Setup) *core {
	same := newInstant(s.Model.FastestService(), s.Horizon)
	return &core{
		instant:   same,
		m:         s.Model,
		src:       newSource(s.Model, s.Inputs, same, s.Stream),
		routing:   s.Stream(dist.Routing),
		timerRand: s.Stream(dist.Timers),
		stream:    s.Stream,
		breakdown: newBreakdown(s.Model),
		observe:   s.Observe,
		from:      math.Inf(1),
		to:        math.Inf(1),
		levels:    make([]queue.Levels, len(s.Model.Clusters)),
		tallies:   make([]estimate.Tally, estimate.Tallies(s.Model)),
	}
}

// cluster returns a server's cluster. A loop that uses it sets clusterOf first.
func (c *core) cluster(server int) int {
	if c.clusterOf == nil {
		return 0
	}
	return int(c.clusterOf[server])
}

func (c *core) measured(arrival float64) bool { return arrival >= c.from && arrival < c.to }

// fits reports whether a server of some cluster and length has room for one more.
func (c *core) fits(cluster, length int) bool { return length < c.m.Room[cluster] }

func (c *core) open() {
	c.opened, c.from = c.now, c.instant.earliest(c.now)
	clear(c.tallies)
	if c.breakdown != nil {
		clear(c.breakdown.classes)
	}
	c.held.Restart(c.now)
	for i := range c.levels {
		c.levels[i].Restart(c.now)
	}
}

func (c *core) census() ([][]int, [][]float64) {
	count, area := make([][]int, len(c.levels)), make([][]float64, len(c.levels))
	for i := range c.levels {
		l := &c.levels[i]
		count[i], area[i] = make([]int, l.Depth()), make([]float64, l.Depth())
		for n := range l.Depth() {
			count[i][n], area[i][n] = l.Count(n+1), max(0, l.Area(n+1, c.now))
		}
	}
	return count, area
}

// tick counts an event, and reports whether the run may go on. It polls for the
// stretches in which no job arrives.
func (c *core) tick(now float64) bool {
	c.events++
	return c.events&(1<<14-1) != 0 || c.src.check(now)
}

// levelBytes returns the memory that the counts by length take, here and in the estimates.
func (c *core) levelBytes() (bytes int64) {
	for i := range c.levels {
		bytes += int64(c.levels[i].Depth()) * BytesPerFigure
	}
	return bytes
}

// addWork adds a server's time to clear to the sums that loop.work returns.
func addWork(work [][]float64, cluster, length int, time float64) {
	work[cluster] = lists.Extend(work[cluster], length+1)
	work[cluster][length] += time
}
