package result

import (
	"cmp"
	"fmt"
	"strings"
)

// Trial is one number of servers, or one amount of traffic, that a plan tried.
type Trial struct {
	Servers int `json:"servers"`
	// Rate, or for a trace Speedup, is set by a plan that varies the traffic.
	Rate    float64 `json:"rate,omitempty"`
	Speedup float64 `json:"speedup,omitempty"`
	// Verdict is Pass if every target was met, and Inconclusive if an interval straddles its bound.
	Verdict Verdict `json:"verdict"`
	Reason  string  `json:"reason,omitempty"`
	Rows    Rows    `json:"rows,omitempty"` // the targets' figures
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
	// Servers, Rate, Speedup and Tried are as in the [Result] of a lone case.
	Servers int     `json:"servers,omitempty"`
	Rate    float64 `json:"rate,omitempty"`
	Speedup float64 `json:"speedup,omitempty"`
	Tried   []Trial `json:"tried,omitempty"`
}

// varied returns the name and the value of what a plan varies.
func varied(servers int, rate, speedup float64) (name, value string) {
	switch {
	case speedup > 0:
		return "speedup", fmt.Sprint(speedup)
	case rate > 0:
		return "rate", fmt.Sprint(rate)
	}
	return "servers", fmt.Sprint(servers)
}

// planLines returns what a table says of a plan: its trials and its answer, or each case's answer.
func (r *Result) planLines() (lines []string) {
	if r.Tried != nil {
		name, value := varied(r.Servers, r.Rate, r.Speedup)
		lines = append(lines, "", strings.Replace(name, "servers", "size", 1)+"s tried:")
		for _, trial := range r.Tried {
			lines = append(lines, trial.sentence())
		}
		return append(lines, "", name+": "+value)
	}
	width := 0
	for _, p := range r.Plans {
		width = max(width, len(p.Case.String()))
	}
	for i, p := range r.Plans {
		if i == 0 {
			lines = append(lines, "", "answers:")
		}
		name, value := varied(p.Servers, p.Rate, p.Speedup)
		lines = append(lines, fmt.Sprintf("  %-*s  %s", width, p.Case, cmp.Or(p.Reason, name+": "+value)))
	}
	return lines
}

func (t Trial) sentence() string {
	parts := []string{cmp.Or(t.Reason, "meets every target")}
	for _, row := range t.Rows {
		label := row.Label()
		if row.ofWindow() {
			label = Key{Metric: row.Metric, Group: row.Group, Threshold: row.Threshold}.Label() + " in the window to " + digits(row.Time, 6) + ":"
		}
		parts = append(parts, strings.TrimSpace(label+" "+digits(Some(row.Value), 5)+" "+interval(row)))
	}
	_, value := varied(t.Servers, t.Rate, t.Speedup)
	return fmt.Sprintf("%8s  %s", value, strings.Join(parts, "; "))
}
