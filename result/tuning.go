package result

// Tuning is what a search for the best values of some keys found.
type Tuning struct {
	// Minimized is the figure, and Method what the candidates were compared by.
	Minimized Key    `json:"minimized"`
	Method    Method `json:"method"`
	// Best has the winner's value of each key that was varied.
	Best Case `json:"best"`
	// Better says that the winner was shown to beat the scenario as given, or that
	// it meets the targets and the scenario as given misses one or has no steady state.
	Better bool `json:"better"`
	// Exhaustive says that every possible candidate was tried.
	Exhaustive bool `json:"exhaustive"`
	// Fixed is, where the servers of a scaler were minimized, the fewest that meet the targets with none.
	Fixed int `json:"fixed,omitempty"`
	// Candidates are in the order in which they were tried.
	Candidates []Candidate `json:"candidates"`
}

// Candidate is one choice of values that a tuning tried.
type Candidate struct {
	Case Case `json:"case"`
	// Verdict is Pass if it could win, Fail if it misses a target, is not valid or has
	// no steady state, and else Inconclusive.
	Verdict Verdict `json:"verdict"`
	Reason  string  `json:"reason,omitempty"`
	// Rows has the figure that is minimized, and then those of the targets. The least of many
	// simulated figures is too low by luck, so take the winner's from the result's own rows.
	Rows Rows `json:"rows,omitempty"`
}
