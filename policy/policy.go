// Package policy decides which servers get a job.
//
// A [Policy] is plain configuration and is safe to share. Each dispatcher of each
// replication calls its New method for a [Picker] of its own, which may keep
// state. Write your own by implementing those two; a picker gains more abilities
// by also implementing the optional interfaces of this package. One that has a
// method of such a name, and does not implement the interface, is refused.
//
// Servers are numbered from 0, through the clusters in order. A queue's length
// counts the job in service. The built-in policies break ties uniformly.
package policy

import "github.com/lbsim/lbsim/dist"

// Policy makes pickers.
type Policy interface {
	// New returns the state of one dispatcher, or says why the policy does not
	// fit the farm. It may be called from several goroutines at once.
	New(farm Farm) (Picker, error)
}

// Picker chooses servers for one dispatcher.
type Picker interface {
	// Pick returns the server of the job, or the batch, that is arriving.
	Pick(view View) int
}

// Farm is what a dispatcher knows from the start.
type Farm struct {
	Clusters []Cluster // with Speed, Slots and Weight filled in
	MeanSize float64
	// Dispatchers is how many pickers share the farm, if the system states it; else zero.
	Dispatchers int
	// Health says that servers may be left out during the run, for whatever reason; see [Excluder].
	Health bool
	// Seed is random, and the same for all the dispatchers of a replication. It is zero unless jobs have keys.
	Seed uint64
	// Rand is the stream for all of a picker's random choices.
	Rand *dist.Stream
}

// Servers returns the number of servers in all clusters.
func (f Farm) Servers() int {
	n := 0
	for _, c := range f.Clusters {
		n += c.Servers
	}
	return n
}

// ClusterOf returns the number of a server's cluster, from 0, which has its speed.
// It takes time in proportion to the number of clusters.
func (f Farm) ClusterOf(server int) int {
	cluster := 0
	for server >= f.Clusters[cluster].Servers {
		server -= f.Clusters[cluster].Servers
		cluster++
	}
	return cluster
}

// View is what a dispatcher sees when a job arrives. Its lengths are the true
// ones, unless the system makes them stale or local to the dispatcher, as a delay does.
//
// A picker may keep its view. In any later call to the picker, Now is the time of the
// event that caused the call: an arrival, an end, a reply, a refresh or a health check.
type View interface {
	Len(server int) int
	Now() float64
}

// Watcher is a [Picker] that hears of every change in its view, so that it can
// keep servers in order without scanning them. All lengths begin at 0.
type Watcher interface {
	Changed(server, from, to int)
}

// Listener is a [Picker] that hears when a job or a piece that it sent has finished.
type Listener interface {
	Finished(server int, response, now float64)
}

// WorkReader is a [Picker] that reads how much work servers have left. It cannot
// be used with a stale or local view, nor also be a [Splitter].
type WorkReader interface {
	// ReadWork is called before the first Pick. clearAt returns the time at which
	// a server will have, or had, a free slot under FIFO if it gets no more work. With
	// one slot, that is when it has no work. It does not count jobs on their way there.
	ReadWork(clearAt func(server int) float64)
}

// Splitter is a [Picker] that sends a job to several servers. Split is called in
// place of Pick.
type Splitter interface {
	// Split routes the arriving job. The engine is done with the list of servers
	// before it calls Split again.
	Split(view View) Request
}

// Request is a job in pieces, one for each of some distinct servers. A piece's
// size is its own draw divided by Need.
//
// A piece that meets a full buffer is dropped. If that leaves fewer than Need,
// the job counts as lost, once, and the pieces that found room are still served.
type Request struct {
	Servers []int
	// Need is how many pieces must finish; the rest are then cancelled. Zero means all.
	Need int
	// Hedge, if positive, sends only Need pieces at once, and the rest after this
	// delay if the job has not ended.
	Hedge float64
}

// Holder is a [Picker] that keeps jobs in one line at the balancer until it has a
// place for them. Each dispatcher has its own line, and sees its own
// outstanding jobs. The jobs of a batch are placed singly.
type Holder interface {
	// HasPlace reports whether Pick may be called. It is asked again when a job is back.
	HasPlace() bool
	// Room returns the most jobs that the line holds.
	Room() int
}

// Excluder is a [Picker] that keeps its state while some servers are left out, as by health
// checks, ejection or scaling. For any other, pickers stand in that were made for as many
// servers as may be picked. Those are told the lengths, but a number may come to mean another server.
type Excluder interface {
	// Use gives the servers to pick from now on, in order. It is never empty, and does not change.
	Use(view View, servers []int)
}

// Sampler is a [Picker] that does exactly what a [Sampling] describes. The theory
// and the fast engines read the description, and do not call the picker. The event
// engine does call it, and a validation uses that engine to test the description.
type Sampler interface {
	Sampling() Sampling
}

// Describer is a [Picker] that follows a known rule which no [Sampling] describes.
// The theory and the test for overload read the description. The picker is always called.
type Describer interface {
	Describe() Description
}

// Description is a rule with its parameters.
type Description struct {
	Rule Rule
	// Draws is how many servers the rule chooses among. Zero means all.
	Draws int
	// Distinct draws without replacement.
	Distinct bool
	// Need and Hedge are those of each [Request], under [RuleRRK].
	Need  int
	Hedge float64
	// Limit and Balance are those of [Central] and of [Hash].
	Limit   int
	Balance float64
	// Memory is the time for which the picker remembers, if it has one of its own.
	// A warm-up covers it. A picker that follows no known rule may give this alone.
	Memory float64
}

// Rule names a way to choose servers.
type Rule string

// The rules, each that of the policy of the same name.
const (
	RuleJIQ       Rule = "jiq"
	RuleLeastWork Rule = "least-work"
	RulePeakEWMA  Rule = "peak-ewma"
	RuleRRK       Rule = "rrk"
	RuleCentral   Rule = "central"
	RuleHash      Rule = "hash"
	RulePrequal   Rule = "prequal"
)

// Failer is a [Picker] that can go wrong during a run. The run ends with the
// first error that Err returns.
type Failer interface {
	Err() error
}
