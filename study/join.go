package study

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// join puts the cases' answers together, in order. The error is the first that is a
// fault, or the first of all if no case has an answer.
func join(outcomes []outcome) (*result.Result, error) {
	first := &outcomes[0]
	if len(outcomes) == 1 && first.err != nil {
		return nil, first.err
	}
	if len(outcomes) == 1 && first.settings == nil {
		return first.Result, nil
	}
	all := withRoomFor(outcomes)
	baselines := map[string]*outcome{} // of each group of paired cases, the first with an answer
	var fault error
	for i := range outcomes {
		o := &outcomes[i]
		switch {
		case o.err != nil:
			code := whySkipped(o.err)
			all.Skipped = append(all.Skipped, result.Skipped{Case: o.settings, Number: i, Code: code, Reason: o.err.Error()})
			all.Notices = append(all.Notices, result.Notices{code.Warning("%v", o.err)}.About(o.settings)...)
			if fault == nil && isFault(o.err) {
				fault = fmt.Errorf("%s: %w", o.settings, o.err)
			}
		case o.Runs == nil:
			o.addTo(all, o.Result.Rows)
			o.Result = nil // a large sweep must not hold its rows twice
		default:
			o.addTo(all, o.rowsWithDifferences(baselines))
			if baselines[pairGroup(o.settings)] != o {
				o.Result = nil
			}
		}
	}
	if len(all.Skipped) == len(outcomes) {
		return nil, fmt.Errorf("no case has an answer; the first, %s: %w", first.settings, first.err)
	}
	all.SetNotices(withCommonOnce(all.Notices, len(outcomes)-len(all.Skipped)))
	if len(baselines) > 0 {
		all.Tell(result.Paired.Note("difference: from the first policy that has an answer, on the same arrivals and sizes, with a paired interval"))
	}
	if all.Verdict != "" && all.Skipped != nil {
		all.Reasons = append(all.Reasons, fmt.Sprintf("%d of %d cases have no answer, and are not judged", len(all.Skipped), len(outcomes)))
	}
	return all, fault
}

func whySkipped(err error) result.Code {
	switch {
	case errors.Is(err, sim.ErrNoSteadyState):
		return result.NoSteadyState
	case errors.Is(err, validate.ErrNoTheory):
		return result.NoTheory
	}
	return result.NoAnswer
}

// withCommonOnce puts one notice with no case in the place of those that every answer has.
func withCommonOnce(notices result.Notices, answers int) (kept result.Notices) {
	cases, said := map[string]int{}, map[string]bool{}
	for _, n := range notices {
		if !slices.Contains([]result.Code{result.NoSteadyState, result.NoTheory, result.NoAnswer}, n.Code) {
			cases[n.Text]++
		}
	}
	for _, n := range notices {
		if answers > 1 && cases[n.Text] == answers {
			n.Case = nil
		}
		if !said[n.String()] {
			said[n.String()], kept = true, append(kept, n)
		}
	}
	return kept
}

// withRoomFor returns an empty result whose long lists will not be copied as they grow.
func withRoomFor(outcomes []outcome) *result.Result {
	rows, checks := 0, 0
	for _, o := range outcomes {
		if o.Result != nil {
			rows += len(o.Result.Rows) + len(o.Runs) // a difference for each figure that is compared
			checks += len(o.Result.Checks)
		}
	}
	return &result.Result{Rows: slices.Grow(result.Rows(nil), rows), Checks: slices.Grow([]result.Check(nil), checks)}
}

func (o *outcome) label(text string) string { return o.settings.String() + ": " + text }

// addTo copies some rows and the rest of the case's result, each marked with its settings.
func (o *outcome) addTo(all *result.Result, rows result.Rows) {
	res, settings := o.Result, o.settings
	if res.Tried != nil {
		settings = withAnswer(settings, rows[0].Case[0])
	}
	for _, row := range rows {
		row.Case = settings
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
	all.Notices = append(all.Notices, res.AllNotices().About(o.settings)...)
	if res.Verdict != result.Pass {
		for _, reason := range res.Reasons {
			all.Reasons = append(all.Reasons, o.label(reason))
		}
	}
	all.Verdict = worse(all.Verdict, res.Verdict)
}

func worse(a, b result.Verdict) result.Verdict {
	order := []result.Verdict{"", result.Pass, result.Inconclusive, result.Fail}
	return order[max(slices.Index(order, a), slices.Index(order, b))]
}
