package system

// Fitted is what a fit leaves open, and what it settles, about the farm that wrote a trace. Package fit makes it.
type Fitted struct {
	// Rivals are other readings of the log. A run simulates each, and gives the most
	// cautious of their figures, with an interval that spans them all.
	Rivals []Rival
	// Servers is how many the logged farm had.
	Servers int
	// OwnServers says that the clusters are the logged servers. A farm of another size
	// then adds servers of speed 1, or removes the fastest.
	OwnServers bool
	// Changed says that the system differs from the logged farm in more than its number of servers.
	Changed bool
	// Doubts say why the fit cannot be believed. With any, only the logged farm
	// can be simulated, and there are no plans.
	Doubts []string
}

// Rival is one reading of a log. Where a field is zero, the system's own stays.
type Rival struct {
	Sizes      []float64
	Slots      int
	Discipline Discipline
	Busy       float64
	Speeds     map[string]float64 // by the cluster's name
}
