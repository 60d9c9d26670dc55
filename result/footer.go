package result

import (
	"fmt"
)

// footer returns what a table says below its figures.
func (r *Result) footer(hidden int) (lines []string) {
	if hidden > 0 {
		lines = append(lines, fmt.Sprintf("(more levels, in %d more line(s), are in the JSON and CSV output)", hidden))
	}
	if len(r.Effort) == 1 {
		lines = append(lines, "", r.Effort[0].sentence())
	}
	for i, o := range r.Orders {
		if i == 0 {
			lines = append(lines, "")
		}
		fitted := fmt.Sprintf("%.3f (%.3f to %.3f)", o.Value.Value, o.Low.Value, o.High.Value)
		if !o.Value.Valid {
			fitted = "lost in the noise, so raise run.replications"
		}
		lines = append(lines, fmt.Sprintf("order of %s: %s; expected %v: %s", o.Metric, fitted, o.Expected, o.Verdict))
	}
	if r.Tuning != nil {
		lines = append(lines, "")
	}
	lines = append(lines, r.Notes...)
	lines = append(lines, r.Tuning.lines()...)
	lines = append(lines, r.planLines()...)
	if r.Verdict != "" {
		lines = append(lines, "", "verdict: "+string(r.Verdict))
		for _, reason := range r.Reasons {
			lines = append(lines, "  "+reason)
		}
	}
	return lines
}

func (e Effort) sentence() string {
	text := fmt.Sprintf("%s engine: %d replication(s) of length %.6g", e.Engine, e.Replications, e.Length)
	if e.Warmup.Valid {
		text += fmt.Sprintf(" after a warm-up of %.6g", e.Warmup.Value)
	}
	text += fmt.Sprintf(", %.3g jobs measured", float64(e.Arrived))
	if len(e.Controls) > 0 {
		text += ", with control variates"
	}
	return fmt.Sprintf("%s; stopped by %s", text, e.Stopped)
}
