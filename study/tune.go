package study

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/study/internal/plan"
	"github.com/lbsim/lbsim/study/internal/tune"
)

// Tuning says what [Tune] must find.
type Tuning struct {
	// Minimize is a figure of the form [GROUP:]METRIC[.LEVEL][@TIME], such as "response_p99".
	Minimize string
	// Vary has the scenario's keys with their ranges, such as "policy.d=1..8" or "params.a=0..2".
	// With none, the policy must be cbs, and the rising costs of its clusters are searched.
	Vary []string
	// Targets are bounds that the winner must meet, as in a [Goal]. Where jobs can be
	// lost, one must be on the loss, unless that is what is minimized.
	Targets []string
}

// Tune finds the values of some keys that make a figure least, for one case from [FromFile].
// It goes by theory where one can be trusted. Otherwise it simulates the candidates on
// the same jobs, and then the winner again on fresh seeds.
//
// The result's Scenario is the winner, its Rows have the figures of the winner and of the case
// as given, and its Tuning has the values and the search. It has a Verdict only if fresh seeds
// do not confirm that the winner meets the targets. If no candidate meets them, the
// error wraps [ErrUnreachable] or [ErrInconclusive].
func Tune(ctx context.Context, sweep Sweep, t Tuning, opts Options) (*result.Result, error) {
	if err := cmp.Or(sweep.check(true), opts.check()); err != nil {
		return nil, err
	}
	from, isFile := sweep.source.(fileSource)
	switch {
	case !isFile:
		return nil, errors.New("a tuning changes the keys of a scenario, so its case must come from FromFile")
	case opts.Shards > 0:
		return nil, errors.New("a tuning cannot be split into shards, since each step depends on the last")
	}
	given, err := from.file.Case(0)
	if err != nil {
		return nil, err
	}
	bench := &workbench{opts: opts}
	if opts.Journal != "" {
		bench.archive, err = openArchive(opts, newRunner(sweep, question{}, opts).warn)
		if err != nil {
			return nil, err
		}
	}
	res, err := tune.Find(ctx, given, tune.Question(t), bench)
	if err == nil && bench.archive != nil {
		res.SetNotices(append(bench.archive.reuseWarnings(), res.Notices...))
	}
	return res, err
}

// workbench answers a tuning's candidates as the cases of a sweep, with its workers, memory and journal.
type workbench struct {
	opts    Options
	archive *archive
}

// Solve implements [tune.Bench].
func (b *workbench) Solve(ctx context.Context, cases []*scenario.Case) ([]tune.Outcome, error) {
	return b.answer(ctx, cases, question{name: "solve", answer: solve})
}

// Simulate implements [tune.Bench].
func (b *workbench) Simulate(ctx context.Context, cases []*scenario.Case) ([]tune.Outcome, error) {
	return b.answer(ctx, cases, question{name: "tune", answer: simulate, replicated: true})
}

// Plan implements [tune.Bench].
func (b *workbench) Plan(ctx context.Context, c *scenario.Case, of string, targets []plan.Target) (int, error) {
	goal := Goal{Of: of}
	for _, t := range targets {
		goal.Targets = append(goal.Targets, t.Text)
	}
	res, err := Plan(ctx, Sweep{variants{c}}, goal, b.opts)
	if err != nil {
		return 0, err
	}
	return res.Servers, nil
}

func (b *workbench) answer(ctx context.Context, cases []*scenario.Case, q question) ([]tune.Outcome, error) {
	if len(cases) == 0 {
		return nil, nil
	}
	r := newRunner(Sweep{variants(cases)}, q, b.opts)
	r.archive = b.archive
	if err := r.survey(ctx); err != nil {
		return nil, err
	}
	r.paired = q.replicated
	for i, c := range cases {
		r.outcomes[i].classes = plan.ClassNames(c.System)
	}
	if err := r.answerAll(ctx); err != nil {
		return nil, err
	}
	answers := make([]tune.Outcome, len(cases))
	for i, o := range r.outcomes {
		answers[i] = tune.Outcome{Result: o.Result, Err: o.err}
		if r.paired && i > 0 && o.err == nil && r.outcomes[0].err == nil {
			answers[i].Differences = differences(&r.outcomes[0], &r.outcomes[i])
		}
	}
	return answers, nil
}

// variants are cases that were made from one scenario.
type variants []*scenario.Case

func (v variants) len() int { return len(v) }

func (variants) check() error { return nil }

func (variants) scenario() (json.RawMessage, error) { return nil, nil }

func (v variants) at(number int) (*member, error) { return memberOf(v[number]) }
