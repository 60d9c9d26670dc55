package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/spf13/cobra"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// question is what run, solve or validate asks of each case.
type question struct {
	answer func(ctx context.Context, sys sim.System, opts sim.Options) (*result.Result, error)
	// theory returns the system whose curves a plot shows; nil shows none.
	theory func(sys sim.System) sim.System
}

func itself(sys sim.System) sim.System { return sys }

func (a *app) runCommand() *cobra.Command {
	return a.command("run", "Simulate, and give estimates with 95% intervals", func(cmd *cobra.Command, file string) error {
		return a.ask(cmd.Context(), file, question{answer: simulate})
	})
}

// simulate is sim.Run, with the one warning that only theory can give: runs that all
// stay near one of several equilibria look as sure as any others.
func simulate(ctx context.Context, sys sim.System, opts sim.Options) (*result.Result, error) {
	res, err := sim.Run(ctx, sys, opts)
	if err != nil || sys.Transient != nil {
		return res, err
	}
	farm, noLimit := validate.Farm(sys)
	if farm.LimitOnly = true; noLimit == nil && farm.Routing.ClusterDraws != nil && len(farm.Clusters) > 1 && deepest(res.Rows)*len(farm.Clusters) <= 100 {
		if steady, unsolved := farm.Steady(ctx); unsolved == nil && steady.Equilibria > 1 {
			res.Warnings = append(res.Warnings, steady.Warnings...)
		}
	}
	return res, ctx.Err()
}

func deepest(rows result.Rows) (level int) {
	for _, row := range rows {
		level = max(level, row.Level)
	}
	return level
}

func (a *app) solveCommand() *cobra.Command {
	return a.command("solve", "Give every theory that applies, with no simulation", func(cmd *cobra.Command, file string) error {
		return a.ask(cmd.Context(), file, question{theory: itself, answer: func(ctx context.Context, sys sim.System, _ sim.Options) (*result.Result, error) {
			return validate.Predict(ctx, sys, validate.Options{})
		}})
	})
}

func (a *app) validateCommand() *cobra.Command {
	var against string
	var opts validate.Options
	cmd := a.command("validate", "Simulate, solve, and say whether the two agree", func(cmd *cobra.Command, file string) error {
		if !(opts.Alpha > 0 && opts.Tolerance > 0) {
			return errors.New("--alpha and --tolerance must be above 0")
		}
		q := question{theory: itself, answer: func(ctx context.Context, sys sim.System, measuring sim.Options) (*result.Result, error) {
			own := opts
			own.Sim = measuring
			return validate.Run(ctx, sys, own)
		}}
		if against != "" {
			other, err := a.loadOne(against, nil)
			if err != nil {
				return fmt.Errorf("--against: %w", err)
			}
			opts.Against, q.theory = &other.System, func(sim.System) sim.System { return other.System }
		}
		return a.ask(cmd.Context(), file, q)
	})
	cmd.Flags().StringVar(&against, "against", "", "take the theory from the scenario in `FILE`")
	cmd.Flags().Float64Var(&opts.Alpha, "alpha", 0.001, "the most chance that a correct system fails")
	cmd.Flags().Float64Var(&opts.Tolerance, "tolerance", 0.05, "the relative error that a pass rules out")
	return cmd
}

func (a *app) load(path string, sets []string) (*scenario.File, error) {
	if path == "-" {
		return scenario.Read(a.stdin, "standard input", sets...)
	}
	file, err := scenario.Load(path, sets...)
	if _, builtIn := findExample(path); errors.Is(err, fs.ErrNotExist) && builtIn {
		return nil, fmt.Errorf("%w; for the built-in scenario, pipe \"lbsim example %s\" into this command with - as the file", err, path)
	}
	return file, err
}

// loadOne loads a scenario that has no sweep.
func (a *app) loadOne(path string, sets []string) (*scenario.Case, error) {
	file, err := a.load(path, sets)
	if err != nil {
		return nil, err
	}
	if file.Len() > 1 {
		return nil, fmt.Errorf("%s: sweep: has no meaning here; remove it with --set sweep=null", path)
	}
	return file.Case(0)
}

// options adds the flags to a case's own options.
func (a *app) options(c *scenario.Case, bar *progress) sim.Options {
	opts := c.Options
	opts.Workers, opts.Memory, opts.Progress = a.flags.workers, int64(a.flags.memory*1e9), bar.ofRun()
	return opts
}

func (a *app) ask(ctx context.Context, path string, q question) error {
	began := time.Now()
	c, err := a.loadOne(path, a.flags.sets)
	if err != nil {
		return err
	}
	bar := a.newProgress()
	res, err := q.answer(ctx, c.System, a.options(c, bar))
	if bar.clear(); err != nil {
		return c.Locate(err)
	}
	res.Scenario = c.JSON
	if err := a.report(res, began); err != nil {
		return err
	}
	return a.draw(ctx, res, c, q)
}

// askOne answers a question that takes no sweep.
func (a *app) askOne(ctx context.Context, path string, answer func(context.Context, sim.System, sim.Options) (*result.Result, error)) error {
	return a.ask(ctx, path, question{answer: answer})
}
