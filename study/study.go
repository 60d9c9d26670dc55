// Package study asks one question of many systems at once: it runs sweeps, compares
// policies on the same jobs, plans capacity, and keeps finished work in a journal.
//
// A [Sweep] is a list of cases, from a scenario file ([FromFile]) or made in Go
// ([FromCases]). [Run], [Solve], [Validate], [Converge], [Fit], [Plan] and [Tune] are the questions,
// and give what the lbsim commands of those names give.
//
// # Pairs
//
// Cases whose settings differ only in the keys "policy", "view", "discipline", "client", "health", "eject",
// "balancer", "max_wait", "cache", "autoscale", "services", "calls", "blocking" and "arrivals.spill", keys below them such as "policy.d", or a class's priority such as
// "classes.0.priority", are paired: they meet the same arrivals and sizes.
// Each gets rows of the method [result.Difference], which are its figures less those
// of the first such case, with an interval from which the luck that they share is gone.
//
// # Errors
//
// A case that is not valid is refused before any work. A case with no steady state, no
// theory or no plan is listed in the result's Skipped. So is a case with any other error, and
// the first such error is returned beside the result. If no case has an answer, there
// is only an error.
package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study/internal/plan"
	"github.com/lbsim/lbsim/study/internal/states"
	"github.com/lbsim/lbsim/validate"
)

// Options say where and with what the work is done. Only Reuse can change a figure.
type Options struct {
	// Workers is how many replications run at once. Zero means one for each core.
	Workers int
	// Memory is the budget in bytes for all cases together, and for their rows. Zero means 4·10⁹.
	Memory int64

	// Journal, if set, is a folder that keeps finished cases and replications, so that
	// only what is missing there is done. Work is used again only for the same case,
	// by a version of lbsim that gives the same figures. A case with code of your own
	// needs a program with the same bytes; see also [Case.Version].
	Journal string
	// Reuse also takes from the Journal what other versions and programs stored for the
	// same case, with their figures, and says so in the result's Warnings.
	Reuse bool
	// Shards, if set, splits the work among that many processes, of which this one is
	// number Shard, from 0. It does its share into the Journal, and its result is nil.
	// The same call without Shards then puts the result together.
	Shard, Shards int

	// Progress, if set, follows the simulation of a sweep that has one case.
	Progress func(sim.Progress)
	// Finished, if set, is called as each case of several ends, one call at a time.
	Finished func(done, cases int)
	// Warn, if set, hears of trouble that does not change the result, such as a damaged
	// entry of the journal that is being redone. It is called one call at a time.
	Warn func(warning string)
}

// Run simulates every case.
func Run(ctx context.Context, sweep Sweep, opts Options) (*result.Result, error) {
	return ask(ctx, sweep, question{name: "run", answer: simulate, replicated: true}, opts)
}

func simulate(ctx context.Context, c *member, opts sim.Options) (*result.Result, error) {
	return states.Run(ctx, c.system, opts)
}

// Solve gives every theory that applies to each case, with no simulation.
func Solve(ctx context.Context, sweep Sweep, opts Options) (*result.Result, error) {
	return ask(ctx, sweep, question{name: "solve", answer: solve}, opts)
}

func solve(ctx context.Context, c *member, _ sim.Options) (*result.Result, error) {
	return validate.Predict(ctx, c.system, validate.Options{})
}

// Validation says how [Validate] judges.
type Validation struct {
	// Alpha is the most chance that a sweep of correct systems fails. Zero means 0.001.
	Alpha float64
	// Tolerance is the relative error that a pass rules out. Zero means 0.05.
	Tolerance float64
	// Against, if set, is one case whose theory takes the place of each case's own.
	Against Sweep
	// Expect has values of your own to judge by, in place of any theory, such as "response=3.541+-0.01". A figure is named as in a [Goal].
	Expect []string
}

// leastAlpha is the smallest that package validate takes.
const leastAlpha = 1e-9

// Validate simulates and solves every case, and gives the worst of their verdicts.
func Validate(ctx context.Context, sweep Sweep, v Validation, opts Options) (*result.Result, error) {
	alpha, tolerance := cmp.Or(v.Alpha, 0.001), cmp.Or(v.Tolerance, 0.05)
	if !(alpha >= leastAlpha && alpha < 1 && tolerance > 0 && tolerance < 1) {
		return nil, errors.New("alpha and tolerance are shares below 1, such as 0.05; alpha is at least 1e-9")
	}
	// The cases share the chance of a false failure.
	judging := validate.Options{Alpha: max(leastAlpha, alpha/float64(sweep.len())), Tolerance: tolerance}
	q := question{name: fmt.Sprint("validate ", judging.Alpha, judging.Tolerance), replicated: true}
	for _, text := range v.Expect {
		e, err := plan.ParseExpectation(text)
		if err != nil {
			return nil, err
		}
		judging.Expect, q.name = append(judging.Expect, e), q.name+" "+text
	}
	if v.Against.source != nil {
		other, otherKey, err := v.Against.only(opts.Journal != "")
		if err != nil {
			return nil, fmt.Errorf("the case to validate against: %w", err)
		}
		judging.Against, q.other = &other.system, otherKey
	}
	q.answer = func(ctx context.Context, c *member, measuring sim.Options) (*result.Result, error) {
		own := judging
		own.Sim = measuring
		return validate.Run(ctx, c.system, own)
	}
	return ask(ctx, sweep, q, opts)
}

// Converge measures the error of one case against its fluid limit at several numbers
// of servers, and fits the order with which it falls; see [validate.Converge].
func Converge(ctx context.Context, sweep Sweep, servers []int, opts Options) (*result.Result, error) {
	answer := func(ctx context.Context, c *member, measuring sim.Options) (*result.Result, error) {
		return validate.Converge(ctx, c.system, servers, validate.Options{Sim: measuring})
	}
	return ask(ctx, sweep, question{name: fmt.Sprint("converge ", servers), answer: answer, single: true}, opts)
}
