package tune

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study/internal/plan"
)

// noTheory says why the candidates must be simulated.
type noTheory struct {
	why string
	// left, if theory has seen every candidate, has those that it cannot rule out.
	left []point
}

func (n noTheory) Error() string { return n.why }

// errStepDown says that a figure has gone on to a less exact method, so that the search must begin again.
var errStepDown = errors.New("a candidate lacks the method")

// errorMargin is how many of its estimated errors an approximation must be from a bound to judge it.
const errorMargin = 2

// rarestExact is the least figure that a theory tells from zero.
const rarestExact = 1e-12

// theorist judges by theory. Each figure has one method for all candidates, or one
// could win by the difference between two theories.
type theorist struct {
	*tuner
	// methods has those that are left for each figure, and the first is in use.
	methods [][]result.Method
	// solved has outcomes with just the figures' rows, by scenario.
	solved map[string]Outcome
}

func (t *tuner) byTheory(ctx context.Context) (*result.Result, error) {
	if slices.Contains(resolved(t.given).Features(), model.Claimed) {
		return nil, noTheory{why: "only a validation shows that a policy of your own does what its theory says"}
	}
	th := &theorist{tuner: t, solved: map[string]Outcome{}}
	for range t.figures() {
		th.methods = append(th.methods, []result.Method{result.Exact, result.Refined2, result.Refined, result.Fluid})
	}
	for {
		res, err := th.search(ctx)
		if !errors.Is(err, errStepDown) {
			return res, err
		}
	}
}

func (th *theorist) search(ctx context.Context) (*result.Result, error) {
	// The scenario as given most often settles the methods, before any other is solved.
	if _, err := th.judge(ctx, []*scenario.Case{th.given}); err != nil {
		return nil, err
	}
	s := &search{tuner: th.tuner, effort: theoryEffort(), judge: th.judge}
	if err := s.explore(ctx); err != nil {
		return nil, err
	}
	if err := s.whyUndecided(); err != nil {
		return nil, err
	}
	if err := s.whyNone(); err != nil {
		return nil, err
	}
	winner, err := th.caseOf(s.best.Case)
	if err != nil {
		return nil, err
	}
	cases := []*scenario.Case{th.given, winner}
	outcomes, err := th.bench.Solve(ctx, cases)
	if err != nil {
		return nil, err
	}
	var pair [2]entrant
	for i, c := range cases {
		t, err := th.trialOf(resolved(c), outcomes[i])
		if err != nil {
			return nil, err
		}
		pair[i] = entrant{t, outcomes[i]}
	}
	res := s.report(s.best, winner, pair[0], pair[1])
	if row := s.best.Rows[0]; row.Method == result.Exact && row.Value < rarestExact {
		res.Tell(result.Search.Note("an exact %s below %g is as good as 0, so another candidate may be as good", row.Label(), rarestExact))
	}
	return res, nil
}

func (th *theorist) judge(ctx context.Context, cases []*scenario.Case) ([]*trial, error) {
	unsolved := slices.DeleteFunc(slices.Clone(cases), func(c *scenario.Case) bool {
		_, known := th.solved[string(c.JSON)]
		return known
	})
	outcomes, err := th.bench.Solve(ctx, unsolved)
	if err != nil {
		return nil, err
	}
	for i, o := range outcomes {
		if o.Err == nil {
			o.Result.Rows = o.Result.Rows.Where(th.needs)
		}
		th.solved[string(unsolved[i].JSON)] = o
	}
	trials := make([]*trial, len(cases))
	for i, c := range cases {
		trials[i], err = th.trialOf(resolved(c), th.solved[string(c.JSON)])
		if err != nil {
			return nil, err
		}
	}
	return trials, nil
}

func (th *theorist) needs(row result.Row) bool {
	return slices.ContainsFunc(th.figures(), func(f plan.Target) bool { return f.Metric == row.Metric && f.Group == row.Group })
}

func (th *theorist) trialOf(sys sim.System, o Outcome) (*trial, error) {
	if errors.Is(o.Err, sim.ErrNoSteadyState) {
		return lost(result.Fail, o.Err), nil
	}
	if o.Err != nil {
		return nil, noTheory{why: "no theory covers them all"}
	}
	t := &trial{Candidate: result.Candidate{Verdict: result.Pass}}
	for i, figure := range th.figures() {
		method := th.methods[i][0]
		row, found := rowOf(o.Result.Rows, method, figure)
		if !found || !trusted(row, sys) {
			th.methods[i] = th.methods[i][1:]
			if len(th.methods[i]) == 0 {
				return nil, noTheory{why: fmt.Sprintf("no theory of %s can be trusted for them all", figure.Label())}
			}
			return nil, errStepDown
		}
		t.Rows = append(t.Rows, row)
		if i > 0 {
			t.hold(row, figure)
		}
	}
	return t, nil
}

func rowOf(rows result.Rows, method result.Method, figure plan.Target) (result.Row, bool) {
	row, found := rows.Find(method, figure.Key)
	if !found && figure.Metric == result.Tail {
		// A theory that gives a second level gives all that are not too rare.
		second := figure.Key
		second.Level = 2
		_, found = rows.Find(method, second)
		row = result.Row{Key: figure.Key, Method: method}
	}
	return row, found && !figure.Every
}

// hold judges a target by a theory's row, with room for its error.
func (t *trial) hold(row result.Row, target plan.Target) {
	margin := errorMargin * row.Error.Value
	if row.Method == result.Exact && target.Bound < rarestExact {
		margin = rarestExact
	}
	below, above := target.Excess(row.Value-margin), target.Excess(row.Value+margin)
	t.excess += target.Excess(row.Value)
	switch {
	case below > 0 && above > 0:
		t.Verdict, t.Reason = result.Fail, "misses "+target.Text
	case below+above > 0 && t.Verdict == result.Pass:
		t.Verdict, t.Reason = result.Inconclusive, fmt.Sprintf("the %s figure is too near the bound of %s", row.Method, target.Text)
	}
}

// trusted reports whether a row is exact, or has an error to allow for.
func trusted(row result.Row, sys sim.System) bool {
	if row.Method == result.Exact {
		return true
	}
	// In the limit nobody waits, whatever the parameters, and no storm starts by chance.
	features := model.Features(sys.Features())
	return row.Error.Valid && features.Within(model.Open) && !features.Has(model.JSQ, model.JIQ, model.Clients)
}

// whyUndecided returns a noTheory if the winner may be another, since a far limit or a close target decides between them.
func (s *search) whyUndecided() error {
	reach := func(t *trial, side float64) float64 { return t.value() + side*errorMargin*t.Rows[0].Error.Value }
	toBeat := math.Inf(1)
	for _, t := range s.trials {
		if t.Verdict == result.Pass {
			toBeat = min(toBeat, reach(t, +1))
		}
	}
	var undecided noTheory
	for _, t := range s.trials {
		if t.Verdict == result.Fail || reach(t, -1) > toBeat {
			continue
		}
		undecided.left = append(undecided.left, t.point)
		if t.Rows[0].Far {
			undecided.why = fmt.Sprintf("the limit's %s may be far from this farm's", s.figure.Label())
		} else if t.Verdict == result.Inconclusive && (s.best.Verdict != result.Pass || t.value() < s.best.value()) {
			undecided.why = t.Reason
		}
	}
	if undecided.why == "" {
		return nil
	}
	if !s.exhaustive {
		undecided.left = nil
	}
	return undecided
}
