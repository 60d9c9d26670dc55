package estimate

import (
	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/sim/internal/hist"
)

// Summary is all that one replication leaves behind. Every engine fills the same
// one, and its size does not grow with the length of the run. Journals store it as
// JSON, so its fields keep their names.
type Summary struct {
	Span      float64      // the measured time
	Area      [][]float64  // by cluster and level from 1: the integral of the servers with at least that many jobs
	Held      float64      `json:",omitzero"`  // the integral of the jobs in the balancer's line
	InUse     []float64    `json:",omitempty"` // by cluster: the integral of the slots in use, where the lengths do not tell it
	Drift     float64      // steady state: mean jobs in the second half of the span less the first
	Jobs      []Tally      // see Tallies
	Classes   []Tally      `json:",omitempty"` // outside a pool
	Windows   []Window     `json:",omitempty"`
	Empty     []float64    // pools: the time with no job at all, and then with none of each class
	Idle      []float64    `json:",omitempty"` // pools, if positions are asked for: each server's time with no job
	Positions [][]Position `json:",omitempty"` // likewise: by class, and by the first server of a line's or ring's window
	Snapshots []Snapshot
	Readings  []float64 `json:",omitempty"` // the virtual wait at the model's RelaxationTimes
	Inputs    *Inputs   `json:",omitempty"` // of the measured window; a run with a replication that lacks them has no control variates
	Events    int64

	// Under autoscaling: the integrals of the servers that are paid for, of their square, and of those that have started.
	Paid, PaidSquared, Present float64 `json:",omitzero"`

	Messages  int64      `json:",omitzero"`  // those that are counted; see the model's Messages
	StepTimes []float64  `json:",omitempty"` // by step of the calls: the time that attempts spent in it
	Services  []*Summary `json:",omitempty"`
}

// Position sums up the measured jobs of one window of servers.
type Position struct {
	Finished int64
	Response float64
}

// Window has the jobs that arrived in one stretch of time, as a Summary has them all.
type Window struct {
	Jobs    []Tally
	Classes []Tally `json:",omitempty"`
}

// Snapshot is the state at one instant.
type Snapshot struct {
	Count         [][]int // by cluster and level from 1: the servers with at least that many jobs
	Held          int     `json:",omitzero"`
	InUse         []int   `json:",omitempty"`
	VirtualWait   float64
	Paid, Present int `json:",omitzero"`
}

// Tally sums up measured jobs.
type Tally struct {
	Arrived, Lost, Finished int64
	Response, Wait          float64 // sums
	Times                   hist.Histogram
	// Joined replaces Times where jobs have no times of their own: by cluster, how
	// many joined each length.
	Joined [][]int64
	// Untimed says that the sums are integrals of the jobs present, and nothing else is known of their times.
	Untimed bool `json:",omitzero"`

	Attempts int64 `json:",omitzero"` // of all its jobs, if they have a client

	Hits int64 `json:",omitzero"` // finished jobs whose key was in a cache

	// These are kept only if the system's Measure asks for them.
	Waits    hist.Histogram `json:",omitzero"`
	Over     []int64        `json:",omitempty"` // by threshold: the jobs that took longer
	Slowdown float64        `json:",omitzero"`  // the sum over the jobs whose size is not 0
	Sized    int64          `json:",omitzero"`  // those jobs
}

// Tallies returns how many a summary has: one for each of the model's parts, and one more
// if some jobs are in no part, as those that never reach a server are.
func Tallies(m *model.Model) int {
	parts := len(m.Parts())
	if parts == 0 || m.Holds {
		return parts + 1
	}
	return parts
}

// Arrive adds a job that was served, or else lost.
func (t *Tally) Arrive(served bool) {
	t.Arrived++
	if !served {
		t.Lost++
	}
}

// End is Arrive for a job that may have had a client, and met a cache.
func (t *Tally) End(served, hit bool, attempts int) {
	t.Arrive(served)
	t.Attempts += int64(attempts)
	if hit {
		t.Hits++
	}
}

// Finish adds a job that has ended.
func (t *Tally) Finish(response, wait float64) {
	t.Finished++
	t.Response += response
	t.Wait += wait
	if !t.Times.TryAdd(response) {
		t.Times.Add(response)
	}
}

// Merge adds other's jobs.
func (t *Tally) Merge(other *Tally) {
	t.Arrived += other.Arrived
	t.Lost += other.Lost
	t.Untimed = t.Untimed || other.Untimed
	t.Finished += other.Finished
	t.Response += other.Response
	t.Wait += other.Wait
	t.Times.Merge(&other.Times)
	t.Waits.Merge(&other.Waits)
	t.Over = lists.AddInto(t.Over, other.Over)
	t.Slowdown += other.Slowdown
	t.Sized += other.Sized
	t.Attempts += other.Attempts
	t.Hits += other.Hits
	t.Joined = lists.Extend(t.Joined, len(other.Joined))
	for c, joined := range other.Joined {
		t.Joined[c] = lists.AddInto(t.Joined[c], joined)
	}
}
