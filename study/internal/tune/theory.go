package tune

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/traits"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study/internal/plan"
)

// noTheory says why the candidates must be simulated.
type noTheory string

func (why noTheory) Error() string { return string(why) }

// errStepDown says that a figure has gone on to a less exact method, so that the search must begin again.
var errStepDown = errors.New("a candidate lacks the method")

// fewestForLimit is the smallest farm that is tuned by its limit alone.
const fewestForLimit = 100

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

// isRare reports whether a metric is a share that may be tiny. The terms in 1/N are accurate
// in absolute terms only, and can make such a share negative or many times too large.
func isRare(metric result.Metric) bool {
	return slices.Contains([]result.Metric{result.Loss, result.Full, result.Tail, result.ResponseOver}, metric)
}

func (t *tuner) byTheory(ctx context.Context) (*result.Result, error) {
	if slices.Contains(resolved(t.given).Features(), model.Claimed) {
		return nil, noTheory("only a validation shows that a policy of your own does what its theory says")
	}
	th := &theorist{tuner: t, solved: map[string]Outcome{}}
	for _, figure := range t.figures() {
		methods := []result.Method{result.Exact, result.Refined2, result.Refined, result.Fluid}
		if isRare(figure.Metric) {
			methods = []result.Method{result.Exact, result.Fluid}
		}
		th.methods = append(th.methods, methods)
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
	if err := s.whyNone(); err != nil {
		return nil, err
	}
	winner, err := th.caseOf(s.best.Case)
	if err != nil {
		return nil, err
	}
	// The whole theory may know that the limit is far off for the winner.
	cases := []*scenario.Case{th.given, winner}
	outcomes, err := th.bench.Solve(ctx, cases, false)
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
	if err := th.checkRare(resolved(winner), pair[1]); err != nil {
		return nil, err
	}
	res := s.report(s.best, winner, pair[0], pair[1])
	th.warnOfMethods(res, s.best)
	return res, nil
}

func (th *theorist) judge(ctx context.Context, cases []*scenario.Case) ([]*trial, error) {
	unsolved := slices.DeleteFunc(slices.Clone(cases), func(c *scenario.Case) bool {
		_, known := th.solved[string(c.JSON)]
		return known
	})
	limitOnly := !slices.ContainsFunc(th.methods, func(left []result.Method) bool { return left[0] != result.Fluid })
	outcomes, err := th.bench.Solve(ctx, unsolved, limitOnly)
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
		return nil, noTheory("no theory covers them all")
	}
	t := &trial{Candidate: result.Candidate{Verdict: result.Pass}}
	for i, figure := range th.figures() {
		method := th.methods[i][0]
		row, found := rowOf(o.Result.Rows, method, figure)
		if !found || !trusted(method, sys, o.Result) {
			th.methods[i] = th.methods[i][1:]
			if len(th.methods[i]) == 0 {
				return nil, noTheory(fmt.Sprintf("no theory of %s can be trusted for them all", figure.Label()))
			}
			return nil, errStepDown
		}
		t.Rows = append(t.Rows, row)
		if i > 0 && figure.Excess(row.Value) > 0 {
			t.Verdict, t.Reason = result.Fail, "misses "+figure.Text
			t.excess += figure.Excess(row.Value)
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

// trusted reports whether a method's figures are near enough to a system's own to choose by.
func trusted(method result.Method, sys sim.System, solved *result.Result) bool {
	says := func(texts []string, words string) bool {
		return slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(text, words) })
	}
	switch {
	case method == result.Exact:
		return true
	case says(solved.Warnings, "may be far") || says(solved.Warnings, "equilibri") || says(solved.Warnings, "fixed points"):
		return false
	case model.Features(sys.Features()).Has(model.JSQ, model.JIQ, model.Clients):
		return false // in the limit nobody waits, and no storm starts by chance
	case method == result.Refined2:
		return !traits.Buffered(sys) && !says(solved.Notes, "refined2 may be further off")
	case method == result.Fluid:
		return sys.Servers() >= fewestForLimit
	}
	return true
}

// ownError returns the share below which a solution says that its limit can be wrong by
// orders of magnitude. It is 0 unless some share is so small.
func ownError(solved *result.Result) float64 {
	said := strings.Join(slices.Concat(solved.Warnings, solved.Notes), "\n")
	found := regexp.MustCompile(`below ([-+.e\d]+).* wrong by orders of magnitude`).FindStringSubmatch(said)
	if found == nil {
		return 0
	}
	share, _ := strconv.ParseFloat(found[1], 64)
	return share
}

// checkRare refuses a winner that the limit chose by a share below its own error. The limit
// meets nearly any bound so small. A least loss stands, with a warning, unless splitting was asked for.
func (th *theorist) checkRare(sys sim.System, winner entrant) error {
	if winner.Rows == nil {
		return nil
	}
	least := ownError(winner.outcome.Result)
	splits := th.given.Options.PrecisionOf == result.Loss && plan.Splits(sys, th.figure)
	for i, figure := range th.figures() {
		if th.methods[i][0] != result.Fluid || !isRare(figure.Metric) {
			continue
		}
		if i > 0 && figure.Bound < least || i == 0 && splits && winner.value() < least {
			return noTheory(fmt.Sprintf("the limit cannot tell a %s below %g from zero", figure.Label(), least))
		}
	}
	return nil
}

// warnOfMethods says where an approximation could mislead.
func (th *theorist) warnOfMethods(res *result.Result, best *trial) {
	for i, figure := range th.figures() {
		if th.methods[i][0] == result.Exact && isRare(figure.Metric) && max(figure.Bound, best.Rows[i].Value) < rarestExact {
			res.Warnings = append(res.Warnings, fmt.Sprintf("the choice rests on an exact %s below %g, where rounding may be most of it", figure.Label(), rarestExact))
		}
	}
	if th.methods[0][0] == result.Fluid && isRare(th.figure.Metric) {
		res.Notes = append(res.Notes, fmt.Sprintf("the fluid %s is that of a farm without end: this farm's can be several times as much", th.figure.Label()))
	}
	for i, target := range th.targets {
		if method := th.methods[i+1][0]; method != result.Exact {
			res.Warnings = append(res.Warnings, fmt.Sprintf("%s was judged by the %s figure, which is not exact for this farm: run the winner to confirm it", target.Text, method))
		}
	}
}
