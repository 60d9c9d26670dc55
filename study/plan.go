package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study/internal/plan"
)

// Unknown is what a plan finds.
type Unknown string

// The unknowns.
const (
	Servers Unknown = "servers" // the fewest, at the same total arrival rate
	Rate    Unknown = "rate"    // the most traffic, on the same servers
	Users   Unknown = "users"   // the most users of a closed loop, on the same servers
)

// Goal says what [Plan] must reach.
type Goal struct {
	// Targets are bounds of the form [GROUP:]METRIC[.LEVEL][@TIME]<=VALUE, such as
	// "response_p99<=5" or "response_over(2)<=0.01". The time * means every window or snapshot.
	// One is met if its figure's exact value is within it, or where
	// theory has none, the whole of its 95% interval.
	Targets []string
	// Find is what to vary. The zero value means [Servers].
	Find Unknown
	// Of names the service whose servers to find. Empty means the top level.
	Of string
}

// ErrUnreachable is wrapped by the errors about a target that no number of servers, or no traffic, meets.
var ErrUnreachable = plan.ErrUnreachable

// ErrInconclusive is wrapped by the errors about a plan that has no answer although its targets
// may be met: neither theory nor simulation can show it, or any traffic meets them.
var ErrInconclusive = plan.ErrInconclusive

// Plan finds the fewest servers, or the most traffic, with which a case meets every target.
// The result has the answer in Servers, in Users, in Rate or for a trace in Speedup, its figures in
// Rows, and the trials on the way to it in Tried. Several cases each have theirs in Plans,
// where one whose targets cannot be met is listed, and is no error.
func Plan(ctx context.Context, sweep Sweep, goal Goal, opts Options) (*result.Result, error) {
	var targets []plan.Target
	for _, text := range goal.Targets {
		target, err := plan.ParseTarget(text)
		if err != nil {
			return nil, err
		}
		targets = append(targets, target)
	}
	if goal.Of != "" && cmp.Or(goal.Find, Servers) != Servers {
		return nil, fmt.Errorf("a service has only servers to find, and no %s", goal.Find)
	}
	q := question{single: sweep.len() == 1, plans: true}
	switch cmp.Or(goal.Find, Servers) {
	case Servers:
		q.name = fmt.Sprintf("plan %s%q", goal.Of, goal.Targets)
		q.answer = func(ctx context.Context, c *member, measuring sim.Options) (*result.Result, error) {
			return plan.Find(ctx, c.system, goal.Of, targets, measuring)
		}
	case Rate:
		q.name = fmt.Sprintf("plan rate %q", goal.Targets)
		q.answer = func(ctx context.Context, c *member, measuring sim.Options) (*result.Result, error) {
			return plan.FindRate(ctx, c.system, cmp.Or(c.speedup, 1), targets, measuring)
		}
	case Users:
		q.name = fmt.Sprintf("plan users %q", goal.Targets)
		q.answer = func(ctx context.Context, c *member, measuring sim.Options) (*result.Result, error) {
			return plan.FindUsers(ctx, c.system, targets, measuring)
		}
	default:
		return nil, fmt.Errorf("a plan can find %s, %s or %s, not %q", Servers, Rate, Users, goal.Find)
	}
	res, caseErr := ask(ctx, sweep, q, opts)
	if res == nil {
		return nil, caseErr
	}
	for _, target := range targets {
		res.Targets = append(res.Targets, result.Target{Key: target.Key, Bound: target.Bound})
	}
	if res.Scenario == nil {
		return res, caseErr
	}
	var err error
	res.Scenario, err = plan.ScenarioFor(res.Scenario, targets)
	return res, cmp.Or(caseErr, err)
}

// plansOf lists each case's answer, or why it has none.
func plansOf(outcomes []outcome) (plans []result.Plan) {
	for _, o := range outcomes {
		p := result.Plan{Case: o.settings}
		switch {
		case o.err == nil:
			p = o.Result.Answer()
			p.Case = o.settings
		case errors.Is(o.err, ErrUnreachable):
			p.Verdict, p.Reason = result.Fail, o.err.Error()
		default:
			p.Verdict, p.Reason = result.Inconclusive, o.err.Error()
		}
		plans = append(plans, p)
	}
	return plans
}

// withAnswer returns a case's settings, followed by the answer with which a plan labels its rows.
func withAnswer(settings result.Case, answer result.Setting) result.Case {
	if slices.ContainsFunc(settings, func(s result.Setting) bool { return s.Key == answer.Key }) {
		answer.Key = "plan." + answer.Key
	}
	return append(slices.Clone(settings), answer)
}
