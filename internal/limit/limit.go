// Package limit has the sizes beyond which a question is refused.
package limit

// The limits. docs/reference/limits.md lists them for users.
const (
	Servers       = 1_000_000_000_000 // on the occupancy engine, and in theory
	ListedServers = 10_000_000        // on the engines that keep each server
	Clusters      = 10_000
	Classes       = 10_000
	Slots         = 10_000 // of one server
	Keys          = 10_000_000
	Windows       = 10_000
	Measures      = 100  // percentiles, and thresholds
	Positions     = 2000 // a pool's servers and windows that get figures of their own
	BurstStates   = 1000
	Retries       = 100           // of one job
	Failures      = 1_000_000     // in a row, before an ejection
	Watched       = 1_000_000_000 // pairs of a dispatcher and a server that it may eject
	Services      = 1_000
	Steps         = 1_000     // in the calls of one service
	Depth         = 100       // of calls
	Visits        = 1_000_000 // of one job, retries and fan-out multiplied
	Incidents     = 10_000
	Dispatchers   = 1_000_000
	Users         = 10_000_000
	Batch         = 10_000  // jobs in one arrival
	StartLengths  = 100_000 // of transient.start, summed over the clusters
	Snapshots     = 100_001 // 10⁵ steps, and time 0
	Cases         = 100_000 // in a sweep
	TunedKeys     = 8
	TunedPairs    = 200 // of a cluster and a length, whose order is tuned
	ScenarioBytes = 16 << 20
	Rows          = 100_000_000 // of a trace, or of empirical sizes
	Scale         = 1e18        // of a speed, rate, size or time, and of its inverse
)

// SplitPlaces is the most places in all buffers of a farm whose rare loss is estimated by splitting.
const SplitPlaces = 1_000_000
