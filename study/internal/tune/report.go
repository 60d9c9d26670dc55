package tune

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
)

// entrant is the scenario as given or the winner, with all of its figures.
type entrant struct {
	*trial
	outcome Outcome
}

// report puts the result together. The winner's figures are final's, and not those that it was chosen by.
func (s *search) report(best *trial, winner *scenario.Case, given, final entrant) *result.Result {
	tuning := &result.Tuning{Minimized: s.figure.Key, Method: best.Rows[0].Method, Best: best.Case, Exhaustive: s.exhaustive}
	for _, t := range s.trials {
		tuning.Candidates = append(tuning.Candidates, t.Candidate)
	}
	res := &result.Result{Scenario: winner.JSON, TimeUnit: winner.TimeUnit, Tuning: tuning}
	asGiven := slices.Clone(best.Case)
	for i := range asGiven {
		asGiven[i].Value = valueAt(s.given.JSON, asGiven[i].Key)
	}
	add(res, "given", asGiven, given.outcome)
	add(res, "best", best.Case, final.outcome)
	res.SetNotices(res.Notices)
	s.explain(best, res)
	s.space.explain(best.point, res)
	if final.Rows != nil {
		compare(res, given, final)
	}
	return res
}

// add copies an outcome into the result, under a name and its settings.
func add(res *result.Result, name string, settings result.Case, o Outcome) {
	if o.Err != nil {
		return
	}
	label := slices.Concat(result.Case{{Key: "candidate", Value: []byte(strconv.Quote(name))}}, settings)
	rows := slices.Concat(o.Result.Rows, o.Differences)
	rows.Sort()
	for _, row := range rows {
		row.Case = label
		res.Rows = append(res.Rows, row)
	}
	for _, effort := range o.Result.Effort {
		effort.Case = label
		res.Effort = append(res.Effort, effort)
	}
	for _, n := range o.Result.AllNotices().About(label[:1]) {
		// What the scenario as given has too is said once, of both.
		if twin := slices.IndexFunc(res.Notices, func(other result.Notice) bool { return other.Text == n.Text }); twin >= 0 {
			res.Notices[twin].Case = nil
		} else {
			res.Notices = append(res.Notices, n)
		}
	}
}

// explain says how the search went.
func (s *search) explain(best *trial, res *result.Result) {
	how := fmt.Sprintf("a local search tried %d candidates, so a better one may lie elsewhere", len(s.trials))
	if s.exhaustive {
		how = fmt.Sprintf("all %d candidates were tried", len(s.trials))
	}
	if s.exhaustive && s.only != nil {
		how = fmt.Sprintf("theory ruled out all candidates but %d, which were all tried", len(s.trials))
	}
	res.Tell(result.Search.Note("%s", how))
	if s.cutShort {
		res.Tell(result.MayImprove.Warning("the search stopped at its limit of %d candidates: tune the winner again, or vary less", s.effort.most))
	}
	for _, t := range s.trials {
		if t.Verdict == result.Inconclusive && t.Rows != nil && t.value() < best.value() {
			res.Tell(result.MayImprove.Note("a longer run may allow a better candidate, such as %s (%s)", t.Case, t.Reason))
			break
		}
	}
	unjudged := slices.DeleteFunc(slices.Clone(s.trials), func(t *trial) bool {
		return t.err == nil || t.Verdict == result.Fail && errors.Is(t.err, sim.ErrNoSteadyState)
	})
	if len(unjudged) > 0 {
		res.Tell(result.MayImprove.Warning("%d candidate(s) could not be judged, such as %s (%s)", len(unjudged), unjudged[0].Case, unjudged[0].Reason))
	}
}

// compare says whether the winner is better than the scenario as given.
func compare(res *result.Result, given, best entrant) {
	if given.Verdict != result.Pass {
		res.Tell(result.Search.Note("the scenario as given will not do: %s", given.Reason))
	}
	if given.Rows == nil {
		res.Tuning.Better = given.Verdict == result.Fail && best.Verdict == result.Pass
		return
	}
	before, now := given.Rows[0], best.Rows[0]
	gained := before.Value-now.Value > doubt(before, now, best.outcome.Differences)
	res.Tuning.Better = best.Verdict == result.Pass && (gained || given.Verdict == result.Fail)
	if best.Verdict == result.Pass && !res.Tuning.Better {
		res.Tell(result.NotBetter.Warning("the best that was found is not shown to be better than the scenario as given"))
	}
}

// doubt returns the gain that chance, or the error of a theory, could explain.
func doubt(before, now result.Row, differences result.Rows) float64 {
	paired, found := differences.Find(result.Difference, now.Key)
	switch {
	case now.Method == result.Exact:
		return 1e-9*math.Abs(before.Value) + rarestExact
	case now.Method != result.Simulation:
		return 1e-3*math.Abs(before.Value) + rarestExact
	case found && paired.High.Valid:
		return paired.High.Value - paired.Value
	case before.Low.Valid && now.High.Valid:
		return math.Hypot(before.Value-before.Low.Value, now.High.Value-now.Value)
	}
	return math.Inf(1)
}
