package result

// Fit is what a log shows of the farm that wrote it. The result's Scenario has that farm.
type Fit struct {
	Servers int `json:"servers"`
	// Models say in words how a server may work. The first is the most cautious.
	Models []string `json:"models"`
	// Rate is the logged requests in a unit of time, and Users their senders if they were a closed loop.
	Rate  float64 `json:"rate"`
	Users int     `json:"users,omitempty"`
	// Curve has the mean and the p99 response at other rates, or numbers of users.
	Curve []Trial `json:"curve,omitempty"`
}
