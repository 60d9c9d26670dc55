// Package sim simulates load balancing over a farm of servers, and estimates how
// it performs, with 95% intervals.
//
// Describe the farm and the question in a [System], and call [Run]. A queue's
// length always counts the job in service, and the tail at level n is the share
// of servers with at least n jobs.
//
// The same system, options, build and kind of machine give the same result,
// whatever the number of workers.
package sim

import (
	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/policy"
)

// System is a farm, its traffic and the question asked of it.
type System struct {
	Clusters   []Cluster
	Discipline Discipline
	Arrivals   Arrivals
	// Size is the law of job sizes; a job's service time is its size over its
	// server's speed. Nil means exponential with mean 1.
	Size   dist.Distribution
	Policy policy.Policy
	View   View
	// Transient asks about a period from a known start. Nil asks about the steady
	// state, or about the whole of a trace.
	Transient *Transient
}

// Cluster is a set of equal servers.
type Cluster struct {
	Name    string // the group of its rows; "" means "cluster1", "cluster2", …
	Servers int
	Speed   float64 // zero means 1
	// Buffer is the most jobs that a server holds, the one in service included.
	// A job that meets a full buffer is lost. Zero means no limit.
	Buffer int
}

// Discipline is the order in which a server works on its jobs.
type Discipline string

// The disciplines. The zero value means FIFO.
const (
	FIFO Discipline = "fifo" // one at a time, oldest first
	PS   Discipline = "ps"   // processor sharing: all at once, at equal rates
)

// Arrivals says when jobs come. Set exactly one of Load, Rate and Trace.
type Arrivals struct {
	// Load is the offered work over the farm's total speed, not counting redundant copies.
	Load float64
	// Rate is the arrivals per unit time at the whole farm, a batch being one.
	Rate float64
	// Batch maps the jobs in one arrival to a weight. A batch goes whole to one
	// server, and the part that does not fit is lost. Nil means single jobs.
	Batch map[int]float64
	// Gaps is the shape of the times between arrivals, which is scaled to the
	// rate. Nil means a Poisson process.
	Gaps dist.Distribution
	// Profile is a factor on the rate over time. It needs a Transient.
	Profile dist.Profile
	// Trace replays recorded arrivals. It goes with no other field.
	Trace *Trace
}

// Trace is a recorded list of jobs. Runs share it and do not change it.
type Trace struct {
	// Times begin at 0 or later and never decrease. Jobs of one time arrive in
	// order, each seeing the one before.
	Times []float64
	// Sizes has one size for each time. Nil draws them from the system's Size.
	Sizes []float64
}

// View limits what the policy knows. The zero value shows it the true lengths.
type View struct {
	// Refresh shows the lengths as they were at the last multiple of this time.
	Refresh float64
	// Dispatchers sends each arrival through a random one of that many
	// dispatchers, each with its own picker. Without Refresh, each counts only
	// its own outstanding jobs.
	Dispatchers int
}

// Transient is the question "what happens from time 0 until then?".
type Transient struct {
	// Until ends the period. Nothing arrives from then on.
	Until float64
	// At lists the times of snapshots, in increasing order. A snapshot follows the
	// departures of its instant and precedes the arrivals. Empty means one at Until.
	At []float64
	// Start puts that many fresh jobs at each server at time 0; they are lone
	// pieces if the policy codes jobs. Figures about jobs leave them out.
	Start int
}

// Servers returns the number of servers in all clusters.
func (s System) Servers() int {
	n := 0
	for _, c := range s.Clusters {
		n += c.Servers
	}
	return n
}
