package result

// Trial is one number of servers, or one amount of traffic, that a plan tried.
type Trial struct {
	Servers int `json:"servers"`
	// Rate, Users, or for a trace Speedup, is set by a plan that varies the traffic.
	Rate    float64 `json:"rate,omitempty"`
	Speedup float64 `json:"speedup,omitempty"`
	Users   int     `json:"users,omitempty"`
	// Verdict is Pass if every target was met, and Inconclusive if an interval straddles its bound.
	Verdict Verdict `json:"verdict,omitempty"`
	// Code says why it has no rows: [NoSteadyState], [Metastable] or [Overloaded].
	Code   Code   `json:"code,omitempty"`
	Reason string `json:"reason,omitempty"`
	Rows   Rows   `json:"rows,omitempty"` // the targets' figures
}

// Target is a bound that a plan had to meet. One that holds at every time has none in its key.
type Target struct {
	Key
	Bound float64 `json:"bound"`
}

// Plan is the answer of a plan for one case of a sweep.
type Plan struct {
	Case Case `json:"case"`
	// Verdict is Pass if there is an answer, Fail if the targets cannot be met, and else Inconclusive.
	Verdict Verdict `json:"verdict"`
	Reason  string  `json:"reason,omitempty"` // why there is no answer
	// Servers, Rate, Speedup, Users and Tried are as in the [Result] of a lone case.
	Servers int     `json:"servers,omitempty"`
	Rate    float64 `json:"rate,omitempty"`
	Speedup float64 `json:"speedup,omitempty"`
	Users   int     `json:"users,omitempty"`
	Tried   []Trial `json:"tried,omitempty"`
}

// Varied returns the name and the value of what the trial's plan varies.
func (t Trial) Varied() (name string, value float64) {
	switch {
	case t.Users > 0:
		return "users", float64(t.Users)
	case t.Speedup > 0:
		return "speedup", t.Speedup
	case t.Rate > 0:
		return "rate", t.Rate
	}
	return "servers", float64(t.Servers)
}

// Varied returns the name and the value of the answer.
func (p Plan) Varied() (name string, value float64) {
	return Trial{Servers: p.Servers, Rate: p.Rate, Speedup: p.Speedup, Users: p.Users}.Varied()
}

// Answer returns that of a plan of one case.
func (r *Result) Answer() Plan {
	return Plan{Verdict: Pass, Servers: r.Servers, Rate: r.Rate, Speedup: r.Speedup, Users: r.Users, Tried: r.Tried}
}
