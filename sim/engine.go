package sim

// Engine is a method of simulation. All estimate the same metrics.
type Engine string

// The engines.
const (
	// Auto picks the fastest engine that applies.
	Auto Engine = "auto"
	// Event keeps an event heap, and can simulate every system. It is the only
	// engine that calls a picker of your own.
	Event Engine = "event"
	// Direct has no event list: under FIFO a job's end is known when it arrives. It
	// needs a policy that looks only at the servers that it draws. For one seed it
	// gives every job the same times as Event.
	Direct Engine = "direct"
	// Occupancy keeps only the counts of servers by cluster and length, so its
	// memory and speed do not depend on their number. It needs exponential sizes
	// and a policy to which the servers of a cluster are alike.
	Occupancy Engine = "occupancy"
)
