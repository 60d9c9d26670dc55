package sim

import (
	"math"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/queue"
)

// engine moves one replication forward in time. Errors end up in the source.
type engine interface {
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
}

// core is the state that all engines have.
type core struct {
	m        *model
	src      *source
	routing  *dist.Stream
	timers   *dist.Stream
	observe  func(Job)
	now      float64
	from, to float64 // jobs that arrive in [from, to) are measured
	lastEnd  float64 // the latest departure, once all have happened
	events   int64
	levels   []queue.Levels // by cluster
	jobs     []tally        // by part
	empty    []float64
	table    []uint16
}

func newCore(m *model, opts *Options, replication int) *core {
	return &core{
		m:       m,
		src:     newSource(m, opts.stream(replication, dist.Arrivals), opts.stream(replication, dist.Sizes)),
		routing: opts.stream(replication, dist.Routing),
		timers:  opts.stream(replication, dist.Timers),
		from:    math.Inf(1),
		to:      math.Inf(1),
		levels:  make([]queue.Levels, len(m.Clusters)),
		jobs:    make([]tally, max(1, len(m.parts()))),
	}
}

// cluster returns a server's cluster. An engine that uses it sets table first.
func (c *core) cluster(server int) int {
	if c.table == nil {
		return 0
	}
	return int(c.table[server])
}

func (c *core) measured(arrival float64) bool { return arrival >= c.from && arrival < c.to }

func (c *core) open() {
	c.from = c.now
	clear(c.jobs)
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
		bytes += int64(c.levels[i].Depth()) * bytesPerFigure
	}
	return bytes
}

// addWork adds a server's time to clear to the sums that engine.work returns.
func addWork(work [][]float64, cluster, length int, time float64) {
	work[cluster] = extend(work[cluster], length+1)
	work[cluster][length] += time
}
