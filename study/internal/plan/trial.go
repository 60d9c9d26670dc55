package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/internal/share"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study/internal/states"
)

// trial is what one number of servers, or one amount of traffic, showed about all targets together.
type trial struct {
	result.Trial
	unsettled bool // it fails only for want of a steady state in the run
	blind     bool // it is inconclusive, and some target lacks the data for a verdict
	tooRare   bool // it meets every target but those that are too rare to show
	thin      bool // no target is surely missed, and some window lacks the jobs for an interval
}

// try keeps the trial of n servers, and reports whether more would be of no use: they
// meet every target, or miss none that a simulation could show them to meet.
func (s *search) try(ctx context.Context, n int) (bool, error) {
	t, res, err := s.simulate(ctx, n)
	if err != nil {
		return false, fmt.Errorf("with %d servers: %w", n, err)
	}
	s.tried[n] = t
	if t.Verdict == result.Pass {
		s.answer, s.best = n, res
	}
	// Below a size that passed, the search is for the fewest that can be shown to.
	return t.Verdict == result.Pass || t.tooRare && s.answer == 0, nil
}

// simulate judges n servers.
func (s *search) simulate(ctx context.Context, n int) (trial, *result.Result, error) {
	sys, unusable := s.sized(n)
	if unusable != nil {
		return failed(n, unusable), nil, nil
	}
	return s.examine(ctx, sys)
}

// run simulates, and keeps what a journal stores of it apart from the case as given.
func (s *search) run(ctx context.Context, sys sim.System, opts sim.Options) (*result.Result, error) {
	change := s.change
	if s.of != "" { // a stored replication is known by the servers of the top level
		change += fmt.Sprint(" ", s.of, "=", s.farmIn(sys).Servers())
	}
	return states.Run(share.Apart(ctx, change), sys, opts)
}

func failed(servers int, why error) trial {
	t := trial{Trial: result.Trial{Servers: servers, Verdict: result.Fail, Reason: why.Error()}}
	switch {
	case errors.Is(why, sim.ErrNoSteadyState):
		t.Code = result.NoSteadyState
	case errors.Is(why, errOutlasted):
		t.Code = result.Overloaded
	case errors.Is(why, errMetastable):
		t.Code = result.Metastable
	}
	return t
}

// examine judges a system by its exact figures, if they are enough, and then gives no
// simulation. Otherwise it simulates.
func (s *search) examine(ctx context.Context, sys sim.System) (t trial, res *result.Result, err error) {
	n := s.farmIn(sys).Servers()
	if err := s.checkLasts(ctx, sys); err != nil {
		return failed(n, err), nil, ctx.Err()
	}
	exact := s.exactRows(ctx, sys)
	if t, settled := s.settle(n, exact); settled {
		return t, nil, ctx.Err()
	}
	loss, err := s.split(ctx, sys, exact)
	if err != nil {
		return t, nil, err
	}
	if loss.finding.verdict == result.Fail {
		return sumUp(n, []finding{loss.finding}, loss.res.Effort[0].Unsettled), loss.res, nil
	}
	if loss.servesAll(s.opts) {
		t = s.judge(n, loss.res, exact)
		if t.Verdict != result.Inconclusive || len(s.targets) == 1 {
			return loss.explain(t), loss.res, nil
		}
	}
	t, res, err = s.lookEverCloser(ctx, sys, exact, loss)
	if err != nil || res == nil {
		return t, nil, cmp.Or(err, ctx.Err())
	}
	for range mostRaises {
		opts := s.opts
		opts.Replications = raise * res.Effort[0].Replications
		affordable := 2*raise*res.Effort[0].Events <= cmp.Or(opts.MaxEvents, 2e9) && opts.Replications <= mostReplications
		if !t.thin || s.opts.Replications > 0 || !affordable {
			break
		}
		res, err = s.run(ctx, sys, opts)
		if err != nil {
			return t, nil, err
		}
		loss.putIn(res)
		t = s.judge(n, res, exact)
	}
	return loss.explain(t), res, ctx.Err()
}

// figures returns the simulation of the answer. One that was found without any, or by a
// scout, is simulated now, since a plan's result also has the figures that are no target.
func (s *search) figures(ctx context.Context, sys sim.System, res *result.Result) (*result.Result, error) {
	if res != nil {
		return res, nil
	}
	opts := s.opts
	if opts.Replications == 0 {
		opts.Precision = cmp.Or(opts.Precision, rough*usualPrecision)
	}
	return s.run(ctx, sys, opts)
}

// How the replications grow for a window with too few jobs.
const (
	raise            = 4
	mostRaises       = 4
	mostReplications = 100_000
)

// checkFinite refuses a target on a figure that is infinite, or on a slowdown whose variance is.
func (s *search) checkFinite(res *result.Result) error {
	for _, t := range s.targets {
		row, _ := res.Rows.Find(result.Simulation, t.Key)
		for _, n := range res.Notices {
			endless := n.Code == result.Infinite && slices.Contains(n.Figures, t.Key)
			if endless || n.Code == result.NoInterval && t.Metric == result.Slowdown && !row.Low.Valid {
				return fmt.Errorf("the target %q cannot be judged: %s", t.Text, n.Text)
			}
		}
	}
	return nil
}

// judge goes by a target's exact figure where it has one, and else by the simulation.
func (s *search) judge(n int, res *result.Result, exact result.Rows) trial {
	var findings []finding
	for _, target := range s.targets {
		f, decided := target.judgeExactly(exact)
		if !decided {
			f = s.find(target, res)
		}
		findings = append(findings, f)
	}
	return s.overrule(sumUp(n, findings, res.Effort[0].Unsettled), res)
}

func sumUp(n int, findings []finding, unsettled bool) trial {
	t := trial{Trial: result.Trial{Servers: n, Verdict: result.Pass}}
	for _, f := range findings {
		t.Rows = append(t.Rows, f.row)
		if f.verdict == result.Fail || f.verdict == result.Inconclusive && t.Verdict == result.Pass {
			t.Verdict, t.Reason = f.verdict, f.reason
			t.unsettled = unsettled && f.row.Method == result.Simulation
		}
	}
	t.thin = slices.ContainsFunc(findings, func(f finding) bool { return f.thin }) &&
		!slices.ContainsFunc(findings, func(f finding) bool { return f.gravity() == sureMiss })
	if t.Verdict == result.Inconclusive {
		t.blind = slices.ContainsFunc(findings, func(f finding) bool { return f.blind })
		t.tooRare = !slices.ContainsFunc(findings, func(f finding) bool { return f.verdict != result.Pass && !f.tooRare })
	}
	return t
}
