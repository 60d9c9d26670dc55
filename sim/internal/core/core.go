// Package core has what all loops share: the source of the jobs, the clock and the tallies.
package core

import (
	"math"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/queue"
	"github.com/lbsim/lbsim/sim/internal/agenda"
	"github.com/lbsim/lbsim/sim/internal/estimate"
)

// Loop moves one replication forward in time.
type Loop interface {
	// Advance handles the departures up to until, and the arrivals before it.
	Advance(until float64)
	// Open begins the measured window at the current time.
	Open()
	// Census returns, by cluster and level from 1, the servers with at least that
	// many jobs, and the integral of their number since the window opened.
	Census() (count [][]int, area [][]float64)
	// Work returns, by cluster and length, the sum of the servers' times to clear.
	Work() [][]float64
	// Finish closes the window, and follows its jobs to their ends.
	Finish()
	// Backlog returns the bytes taken by the most jobs that have been present.
	Backlog() int64
	// PolicyErr returns what the policy says has gone wrong with it.
	PolicyErr() error
}

// Core is the state that all loops have.
type Core struct {
	Model     *model.Model
	Source    *source
	Routing   *dist.Stream
	TimerRand *dist.Stream
	Stream    func(dist.Purpose) *dist.Stream // for what few systems need
	Observe   func(Job)
	OwnSource bool
	Instant   agenda.Instant
	Now       float64
	Opened    float64 // when the window began
	From, To  float64 // jobs that arrive in [From, To) are measured
	LastEnd   float64 // the latest departure, once all have happened
	Events    int64
	Messages  int64            // that the policy has sent since the window opened, where they are counted
	Levels    []queue.Levels   // by cluster
	Held      queue.Levels     // level 1 counts the jobs in the balancer's line
	InUse     []queue.Levels   // by cluster, level 1 counts the slots in use; nil where the lengths tell
	Tallies   []estimate.Tally // by part
	Breakdown *breakdown
	Empty     []float64 // see estimate.Summary
	ClusterOf []uint16  // by server; nil for one cluster

	Idle       []float64 // see estimate.Summary
	ByPosition [][]estimate.Position

	Fleet     Fleet
	StepTimes []float64 // by step of the calls: the time that measured attempts have spent in it
	Services  []*Core   // as the model's Tiers
}

// Fleet counts the servers of a scaled farm, each count at level 1.
type Fleet struct{ Paid, PaidSquared, Present queue.Levels }

// Job is sim.Job.
type Job struct {
	Arrival, Start, End float64
	Size                float64
	Server              int
	Class               int
	Interruptions       int
	Attempts            int
	Lost                bool
}

// BeforeStart is the arrival time of the jobs that are there at time 0.
const BeforeStart = -1

// New returns the state at time 0.
func New(s Setup) *Core {
	fastest := math.Inf(1)
	for _, m := range s.Model.All() {
		fastest = min(fastest, m.FastestService())
	}
	c := newCore(s, agenda.NewInstant(fastest, s.Horizon))
	for _, m := range s.Model.Tiers {
		const purposes = 64 // of each service
		stream := func(p dist.Purpose) *dist.Stream { return s.Stream(p + dist.Purpose(purposes*m.Number)) }
		c.Services = append(c.Services, newCore(Setup{Model: m, Stream: stream, OwnSource: s.OwnSource}, c.Instant))
	}
	return c
}

func newCore(s Setup, same agenda.Instant) *Core {
	return &Core{
		StepTimes: make([]float64, len(s.Model.Steps)),
		Instant:   same,
		Model:     s.Model,
		Source:    newSource(s.Model, s.Inputs, same, s.Stream),
		Routing:   s.Stream(dist.Routing),
		TimerRand: s.Stream(dist.Timers),
		Stream:    s.Stream,
		Breakdown: newBreakdown(s.Model),
		Observe:   s.Observe,
		OwnSource: s.OwnSource,
		From:      math.Inf(1),
		To:        math.Inf(1),
		Levels:    make([]queue.Levels, len(s.Model.Clusters)),
		Tallies:   make([]estimate.Tally, estimate.Tallies(s.Model)),
	}
}

// Cluster returns a server's cluster. A loop that uses it sets clusterOf first.
func (c *Core) Cluster(server int) int {
	if c.ClusterOf == nil {
		return 0
	}
	return int(c.ClusterOf[server])
}

// Measured reports whether a job of that arrival counts.
func (c *Core) Measured(arrival float64) bool { return arrival >= c.From && arrival < c.To }

// Fits reports whether a server of some cluster and length has room for one more.
func (c *Core) Fits(cluster, length int) bool { return length < c.Model.Room[cluster] }

// Open implements [Loop].
func (c *Core) Open() {
	c.Opened, c.From = c.Now, c.Instant.Earliest(c.Now)
	clear(c.Tallies)
	if c.Breakdown != nil {
		clear(c.Breakdown.Classes)
	}
	c.Held.Restart(c.Now)
	for i := range c.Levels {
		c.Levels[i].Restart(c.Now)
	}
	for i := range c.InUse {
		c.InUse[i].Restart(c.Now)
	}
	for _, count := range []*queue.Levels{&c.Fleet.Paid, &c.Fleet.PaidSquared, &c.Fleet.Present} {
		count.Restart(c.Now)
	}
	clear(c.StepTimes)
	c.Messages = 0
	for _, service := range c.Services {
		service.Open()
	}
}

// Census implements [Loop].
func (c *Core) Census() ([][]int, [][]float64) {
	count, area := make([][]int, len(c.Levels)), make([][]float64, len(c.Levels))
	for i := range c.Levels {
		l := &c.Levels[i]
		count[i], area[i] = make([]int, l.Depth()), make([]float64, l.Depth())
		for n := range l.Depth() {
			count[i][n], area[i][n] = l.Count(n+1), max(0, l.Area(n+1, c.Now))
		}
	}
	return count, area
}

// Tick counts an event, and reports whether the run may go on. It polls for the
// stretches in which no job arrives.
func (c *Core) Tick(now float64) bool {
	c.Events++
	return c.Events&(1<<14-1) != 0 || c.Source.Check(now)
}

// LevelBytes returns the memory that the counts by length take, here and in the estimates.
func (c *Core) LevelBytes() (bytes int64) {
	for i := range c.Levels {
		bytes += int64(c.Levels[i].Depth()) * BytesPerFigure
	}
	return bytes
}

// AddWork adds a server's time to clear to the sums that loop.work returns.
func AddWork(work [][]float64, cluster, length int, time float64) {
	work[cluster] = lists.Extend(work[cluster], length+1)
	work[cluster][length] += time
}

// Setup is what a replication is made from.
type Setup struct {
	Model   *model.Model
	Inputs  *InputLaws // may be nil, and then the summary has no inputs
	Horizon float64    // about the time at which it will end
	Stream  func(dist.Purpose) *dist.Stream
	Observe func(Job) // may be nil
	// OwnSource says that every random word must come from Stream, since a user supplies them.
	OwnSource bool
	// Poll is asked now and then whether to go on, with the simulated time and the
	// memory that the replication has taken since time 0.
	Poll func(now float64, backlogBytes, snapshotBytes int64) error
	// NoShortcuts keeps an engine to its most general code, for tests and benchmarks.
	NoShortcuts bool
}
