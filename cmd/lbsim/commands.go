package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lbsim/lbsim/internal/plan"
	"github.com/lbsim/lbsim/internal/sweep"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

func (a *app) commands() []*cobra.Command {
	return []*cobra.Command{
		a.sharded(a.runCommand()), a.sharded(a.solveCommand()), a.sharded(a.validateCommand()),
		a.convergeCommand(), a.planCommand(), a.exampleCommand(), a.schemaCommand(),
	}
}

func itself(sys sim.System) sim.System { return sys }

func (a *app) runCommand() *cobra.Command {
	return a.command("run", "Simulate, and give estimates with 95% intervals", func(ctx context.Context, file string) error {
		return a.ask(ctx, file, question{Study: sweep.Study{Question: "run", Simulates: true, Answer: simulate}})
	})
}

func (a *app) solveCommand() *cobra.Command {
	return a.command("solve", "Give every theory that applies, with no simulation", func(ctx context.Context, file string) error {
		q := question{theory: itself}
		q.Question, q.Answer = "solve", func(ctx context.Context, sys sim.System, _ sim.Options) (*result.Result, error) {
			return validate.Predict(ctx, sys, validate.Options{})
		}
		return a.ask(ctx, file, q)
	})
}

func (a *app) validateCommand() *cobra.Command {
	var against string
	var opts validate.Options
	cmd := a.command("validate", "Simulate, solve, and say whether the two agree", func(ctx context.Context, file string) error {
		if !(opts.Alpha >= 1e-9 && opts.Alpha < 1 && opts.Tolerance > 0 && opts.Tolerance < 1) {
			return errors.New("--alpha and --tolerance are shares below 1, such as 0.05; --alpha is at least 1e-9")
		}
		q := question{theory: itself}
		if against != "" {
			if err := a.loadAgainst(against, &q, &opts); err != nil {
				return fmt.Errorf("--against: %w", err)
			}
		}
		// The chance of a false failure holds for the sweep as a whole.
		q.prepare = func(s *sweep.Study) {
			opts.Alpha = max(1e-9, opts.Alpha/float64(s.File.Len()))
			s.Question = fmt.Sprint("validate ", opts.Alpha, opts.Tolerance)
		}
		q.Simulates, q.Answer = true, func(ctx context.Context, sys sim.System, measuring sim.Options) (*result.Result, error) {
			own := opts
			own.Sim = measuring
			return validate.Run(ctx, sys, own)
		}
		return a.ask(ctx, file, q)
	})
	cmd.Flags().StringVar(&against, "against", "", "take the theory from the scenario in `FILE`")
	cmd.Flags().Float64Var(&opts.Alpha, "alpha", 0.001, "the most chance that a correct system fails")
	cmd.Flags().Float64Var(&opts.Tolerance, "tolerance", 0.05, "the relative error that a pass rules out")
	return cmd
}

func (a *app) loadAgainst(path string, q *question, opts *validate.Options) error {
	file, err := a.load(path, nil)
	if err == nil {
		err = noSweep(file)
	}
	if err != nil {
		return err
	}
	other, err := file.Case(0)
	if err == nil {
		opts.Against, q.Against, q.theory = &other.System, other.Fingerprint(), func(sim.System) sim.System { return other.System }
	}
	return err
}

func (a *app) convergeCommand() *cobra.Command {
	var servers []int
	cmd := a.command("converge", "Measure the error against the fluid limit as the farm grows, and fit its order", func(ctx context.Context, file string) error {
		q := question{single: true}
		q.Question, q.Answer = fmt.Sprint("converge ", servers), func(ctx context.Context, sys sim.System, opts sim.Options) (*result.Result, error) {
			return validate.Converge(ctx, sys, servers, validate.Options{Sim: opts})
		}
		return a.ask(ctx, file, q)
	})
	cmd.Flags().IntSliceVar(&servers, "servers", []int{25, 50, 100, 200}, "the sizes of farm, as a `list`")
	return cmd
}

func (a *app) planCommand() *cobra.Command {
	var texts []string
	cmd := a.command("plan", "Find the fewest servers that meet every target, at the same arrivals", func(ctx context.Context, file string) error {
		targets := make([]plan.Target, len(texts))
		for i, text := range texts {
			var err error
			if targets[i], err = plan.ParseTarget(text); err != nil {
				return err
			}
		}
		q := question{single: true}
		q.Question, q.Answer = fmt.Sprintf("plan %q", texts), func(ctx context.Context, sys sim.System, opts sim.Options) (*result.Result, error) {
			return plan.Find(ctx, sys, targets, opts)
		}
		err := a.ask(ctx, file, q)
		if errors.Is(err, plan.ErrUnreachable) {
			a.status = exitFail
		}
		return err
	})
	cmd.Flags().StringArrayVar(&texts, "target", nil, "a `bound` such as 'response_p99<=5', in full [GROUP:]METRIC[.LEVEL][@TIME]<=VALUE; repeatable")
	return cmd
}
