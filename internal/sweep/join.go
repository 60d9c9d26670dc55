package sweep

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/result"
)

// join puts the cases' answers together, in order. The error is the first that is a
// fault, or the first of all if no case has an answer.
func join(outcomes []outcome) (*result.Result, error) {
	if len(outcomes) == 1 && outcomes[0].settings == nil {
		return outcomes[0].Result, nil
	}
	all, firsts := new(result.Result), map[string]*outcome{}
	var fault error
	for i := range outcomes {
		o := &outcomes[i]
		label := func(text string) string { return o.settings.String() + ": " + text }
		if o.err != nil {
			all.Skipped = append(all.Skipped, result.Skipped{Case: o.settings, Number: i, Reason: o.err.Error()})
			if all.Warnings = append(all.Warnings, label(o.err.Error())); !expected(o.err) {
				fault = cmp.Or(fault, fmt.Errorf("%s: %w", o.settings, o.err))
			}
			continue
		}
		res := o.Result
		rows := res.Rows
		if group := others(o.settings); o.Runs != nil && firsts[group] == nil {
			firsts[group] = o
		} else if o.Runs != nil {
			rows = slices.Concat(rows, differences(firsts[group], o))
			rows.Sort()
		}
		for _, row := range rows {
			row.Case = o.settings
			all.Rows = append(all.Rows, row)
		}
		for _, check := range res.Checks {
			check.Case = o.settings
			all.Checks = append(all.Checks, check)
		}
		for _, effort := range res.Effort {
			effort.Case = o.settings
			all.Effort = append(all.Effort, effort)
		}
		for _, warning := range res.Warnings {
			all.Warnings = append(all.Warnings, label(warning))
		}
		for _, note := range res.Notes {
			if len(all.Notes) < mostNotes && !slices.Contains(all.Notes, note) {
				all.Notes = append(all.Notes, note)
			}
		}
		for _, reason := range res.Reasons {
			if res.Verdict != result.Pass {
				all.Reasons = append(all.Reasons, label(reason))
			}
		}
		all.Verdict = worse(all.Verdict, res.Verdict)
		if o.Runs == nil {
			o.Result = nil // its rows have been copied
		}
	}
	if len(all.Skipped) == len(outcomes) {
		return nil, fmt.Errorf("no case has an answer; the first, %s: %w", outcomes[0].settings, outcomes[0].err)
	}
	if len(firsts) > 0 {
		all.Notes = append(all.Notes, "difference: from the first policy that has an answer, on the same arrivals and sizes, with a paired interval")
	}
	if all.Verdict != "" && all.Skipped != nil {
		all.Reasons = append(all.Reasons, fmt.Sprintf("%d of %d cases have no answer, and are not judged", len(all.Skipped), len(outcomes)))
	}
	return all, fault
}

const mostNotes = 12

func worse(a, b result.Verdict) result.Verdict {
	order := []result.Verdict{"", result.Pass, result.Inconclusive, result.Fail}
	return order[max(slices.Index(order, a), slices.Index(order, b))]
}
