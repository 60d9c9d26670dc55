// Package system describes a farm of servers, its traffic and the question asked of it.
// Package sim has the same names, and checks and simulates what they describe.
package system

import (
	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/policy"
)

// System is a farm, its traffic and the question asked of it.
type System struct {
	// Name is that of a [Service].
	Name       string
	Clusters   []Cluster
	Discipline Discipline
	// Order, if set, is a discipline of your own. It goes with no other Discipline.
	Order    *policy.Order
	Arrivals Arrivals
	// Size is the law of job sizes; a job's service time is its size over its
	// server's speed. Nil means exponential with mean 1.
	Size dist.Distribution
	// Marks are numbers that are drawn with each job, for an Order or a [policy.JobReader] to see.
	Marks []Mark
	// Busy is the share of a job's size for which it needs a slot; zero means all. The rest passes
	// afterwards at the server's speed, with no slot, and the job still counts in the server's length.
	Busy float64
	// Classes are the kinds of job, each a group of the figures about jobs. A pool has them in its policy.
	Classes []policy.Class
	Policy  policy.Policy
	View    View
	// Delay is the network's time between the balancer and a server, drawn anew for
	// each way. A job's wait includes the way out, and its response both. Nil means none.
	Delay dist.Distribution
	// Transient asks about a period from a known start. Nil asks about the steady
	// state, or about the whole of a trace.
	Transient *Transient
	// Client, if set, gives jobs timeouts and retries.
	Client *Client
	// Incidents need a Transient or a trace.
	Incidents []Incident
	// Health, if set, is how long after a server goes down the balancer stops using it, and
	// how long after it is back it uses it again. Meanwhile the policy acts as if the
	// others were the farm, unless a job could then use none. Nil never notices.
	Health *float64
	// Eject, if set, has each dispatcher leave out for a time the servers that keep failing it.
	Eject *Eject
	// MaxWait, if set, refuses an attempt that has not started within that time of reaching
	// its server, or that has stood so long in its dispatcher's line.
	MaxWait float64
	// Cache, if set, makes a job smaller at a server that has lately seen its key.
	Cache *Cache
	// Autoscale, if set, adds and removes servers.
	Autoscale *Autoscale
	// Calls are the steps that each attempt takes in order, after its own work and before it replies.
	Calls []Call
	// NonBlocking frees an attempt's slot for its Calls, as PS and LAS always do. It still counts in the server's length.
	NonBlocking bool
	// Services are those that are called, from here or by each other. Each is a group of the figures.
	Services []Service
	// Measure asks for more figures.
	Measure Measure
}

// Mark is a draw from a law. With OfSize it is multiplied by the job's size, as a noisy estimate of that.
type Mark struct {
	Law    dist.Distribution
	OfSize bool
}

// Cache has each server remember the last distinct keys that it took. One that goes down, or is new, remembers none.
type Cache struct {
	Keys int
	Hit  float64 // the factor on the size of a job whose key is there
}

// Measure is the figures that are given only if asked for.
type Measure struct {
	// Percentiles, each from 10 to below 100, are given of the response and of the wait.
	Percentiles []float64
	// Over has the thresholds of [result.ResponseOver].
	Over []float64
	// Slowdown gives the mean of response over size, whatever the speed.
	Slowdown bool
	// Window, with a Transient or a trace, gives the figures about jobs for each stretch
	// of that length too. A window has the jobs that arrived from its start up to its
	// end, which is the time of its rows.
	Window float64
	// Relaxation gives [result.Relaxation]. It needs a Transient that starts with a
	// backlog, and a system that has a virtual wait.
	Relaxation bool
	// Positions gives a pool's [result.Idle] for each server, and [result.ResponseAt]
	// and [result.ServiceRateAt] for each window of a line or ring class.
	Positions bool
}

// Cluster is a set of equal servers. Policies see the same type.
type Cluster = policy.Cluster

// Discipline is the order in which a server works on its jobs.
type Discipline string

// The disciplines. The zero value means FIFO.
const (
	FIFO Discipline = "fifo" // oldest first, one in each slot
	PS   Discipline = "ps"   // processor sharing: all at once, at equal rates
	// Priority gives a free slot to the oldest job of the lowest priority.
	Priority Discipline = "priority"
	// Preemptive is Priority in which a job displaces the last in that order, which keeps its work.
	Preemptive Discipline = "preemptive"
	LIFO       Discipline = "lifo" // the newest first, displacing none
	SJF        Discipline = "sjf"  // the smallest size first
	SRPT       Discipline = "srpt" // the least work left, which displaces any other
	LAS        Discipline = "las"  // the least work done, equals sharing the server; for one slot
)

// Arrivals says when jobs come. Set exactly one of Load, Rate, Users and Trace, or both of the last two.
type Arrivals struct {
	// Load is the offered work over the farm's capacity, not counting redundant copies.
	Load float64
	// Rate is the arrivals per unit time at the whole farm, a batch being one.
	Rate float64
	// Batch maps the jobs in one arrival to a weight. A batch goes whole to one
	// server, and the part that does not fit is lost. Nil means single jobs.
	Batch map[int]float64
	// Spill routes that part once more, at once, as a batch of its own; a single job is a batch
	// of one. It needs a policy that picks one server and has no line, and no Delay.
	Spill bool
	// Gaps is the shape of the times between arrivals, which is scaled to the
	// rate. Nil means a Poisson process.
	Gaps dist.Distribution
	// Profile is a factor on the rate over time. It needs a Transient.
	Profile dist.Profile
	// Bursts makes the rate jump between states at random. It does not go with Gaps.
	Bursts *Bursts
	// Keys gives each arrival a random key, for [policy.Hash].
	Keys Keys
	// Trace replays recorded arrivals. Of the other fields it goes only with Keys, Spill and Users.
	Trace *Trace
	// Users is a closed loop. It goes only with Keys, Spill and a Trace, whose jobs the
	// users then take in order, whatever their times.
	Users *Users
}

// Users each send a job, wait until it has succeeded or is lost for good, think, and
// send the next. The first job comes after a uniform share of one thinking time.
type Users struct {
	Count int
	Think dist.Distribution // nil means no time
}

// Bursts is a Markov-modulated Poisson process. It goes through its states in turn, and
// begins in its stationary state.
type Bursts struct {
	// Factors has each state's factor on the rate. They are scaled so that the rate is the stated one in the long run.
	Factors []float64
	// Stays has the mean of the exponential time in each state.
	Stays []float64
}

// Keys is a law of keys. The zero value gives jobs none.
type Keys struct {
	Count int
	// Zipf gives the kth key the weight k^−Zipf, so zero makes all alike.
	Zipf float64
}

// TrueLengths is the [View.Dispatchers] that shows one balancer the true lengths even across a Delay.
const TrueLengths = -1

// View limits what the policy knows. The zero value shows it the true lengths, or
// with a Delay its own outstanding jobs, as one dispatcher would see them.
type View struct {
	// Refresh shows the lengths as they were at the last multiple of this time.
	Refresh float64
	// Dispatchers sends each arrival through a random one of that many
	// dispatchers, each with its own picker. Without Refresh, each counts only
	// its own outstanding jobs. See also [TrueLengths].
	Dispatchers int
	// Own adds to what a Refresh shows the jobs that the dispatcher has sent since.
	Own bool
	// Subset keeps each dispatcher to that many servers: the first in its own random order.
	Subset int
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
	// Starts, in place of Start, maps lengths to weights: one map for all clusters, or one
	// for each. A cluster's servers are shared out as nearly as whole servers allow,
	// and which of them has which length is drawn anew for each replication.
	Starts []map[int]float64
	// Age is the work that has been done on each of those jobs that is in service at time 0. Its size is drawn
	// from those that are larger. Nil means none.
	Age dist.Distribution
}
