package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/lbsim/lbsim/internal/safefile"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study"
)

func (a *app) commands() []*cobra.Command {
	return []*cobra.Command{
		a.sharded(a.runCommand()), a.sharded(a.solveCommand()), a.sharded(a.validateCommand()),
		a.convergeCommand(), a.fitCommand(), a.planCommand(), a.tuneCommand(), a.exampleCommand(), a.schemaCommand(),
	}
}

func itself(sys sim.System) sim.System { return sys }

func (a *app) runCommand() *cobra.Command {
	cmd := a.command("run", "Simulate, and give estimates with 95% intervals", func(ctx context.Context, path string) error {
		if a.flags.jobs == "" {
			return a.ask(ctx, path, question{answer: study.Run})
		}
		if a.flags.shards > 0 || a.flags.slurm > 0 {
			return errors.New("--jobs is for a run on this machine, and not for shards or Slurm")
		}
		a.flags.sets = append(a.flags.sets, "run.engine=event") // the others may have no single jobs
		return a.ask(ctx, path, question{answer: a.runWithJobs, single: "--jobs"})
	})
	cmd.Flags().StringVar(&a.flags.jobs, "jobs", "", "write a line of CSV for each job of the first replication to `FILE`")
	return cmd
}

func (a *app) runWithJobs(ctx context.Context, sweep study.Sweep, opts study.Options) (*result.Result, error) {
	res, err := study.Run(ctx, sweep, opts)
	if err == nil {
		err = safefile.Write(a.flags.jobs, func(w io.Writer) error { return study.WriteJobs(ctx, w, sweep, res, opts) })
	}
	return res, err
}

func (a *app) solveCommand() *cobra.Command {
	return a.command("solve", "Give every theory that applies, with no simulation", func(ctx context.Context, path string) error {
		return a.ask(ctx, path, question{answer: study.Solve, theory: itself})
	})
}

func (a *app) validateCommand() *cobra.Command {
	var against string
	var v study.Validation
	cmd := a.command("validate", "Simulate, solve, and say whether the two agree", func(ctx context.Context, path string) error {
		// The study would take 0 for its default, and would refuse the rest only after Slurm's queue.
		if !(v.Alpha >= 1e-9 && v.Alpha < 1 && v.Tolerance > 0 && v.Tolerance < 1) {
			return errors.New("--alpha and --tolerance are shares below 1, such as 0.05; --alpha is at least 1e-9")
		}
		q := question{theory: itself}
		if against != "" {
			sweep, other, err := a.loadAgainst(against)
			if err != nil {
				return fmt.Errorf("--against: %w", err)
			}
			v.Against = sweep
			q.theory = func(sim.System) sim.System { return other }
		}
		q.answer = func(ctx context.Context, sweep study.Sweep, opts study.Options) (*result.Result, error) {
			return study.Validate(ctx, sweep, v, opts)
		}
		return a.ask(ctx, path, q)
	})
	cmd.Flags().StringVar(&against, "against", "", "take the theory from the scenario in `FILE`")
	cmd.Flags().StringArrayVar(&v.Expect, "expect", nil, "judge by a `value` of your own in place of the theory, such as 'response=3.541+-0.01'; repeatable")
	cmd.Flags().Float64Var(&v.Alpha, "alpha", 0.001, "the most chance that a correct system fails")
	cmd.Flags().Float64Var(&v.Tolerance, "tolerance", 0.05, "the relative error that a pass rules out")
	return cmd
}

// loadAgainst reads the one case of --against, for the study and for the plot.
func (a *app) loadAgainst(path string) (study.Sweep, sim.System, error) {
	file, err := a.load(path, nil)
	if err != nil {
		return study.Sweep{}, sim.System{}, err
	}
	if file.Len() > 1 {
		return study.Sweep{}, sim.System{}, errors.New("sweep: has no meaning here; remove it, as --set sweep=null does")
	}
	c, err := file.Case(0)
	if err != nil {
		return study.Sweep{}, sim.System{}, err
	}
	a.against = source{path, file}
	return study.FromFile(file), c.System, nil
}

func (a *app) convergeCommand() *cobra.Command {
	var servers []int
	answer := func(ctx context.Context, sweep study.Sweep, opts study.Options) (*result.Result, error) {
		return study.Converge(ctx, sweep, servers, opts)
	}
	cmd := a.command("converge", "Measure the error against the fluid limit as the farm grows, and fit its order", func(ctx context.Context, path string) error {
		return a.ask(ctx, path, question{answer: answer})
	})
	cmd.Flags().IntSliceVar(&servers, "servers", []int{25, 50, 100, 200}, "the sizes of farm, as a `list`")
	return cmd
}

func (a *app) planCommand() *cobra.Command {
	var goal study.Goal
	answer := func(ctx context.Context, sweep study.Sweep, opts study.Options) (*result.Result, error) {
		return study.Plan(ctx, sweep, goal, opts)
	}
	cmd := a.command("plan", "Find the fewest servers that meet every target, or the most traffic", func(ctx context.Context, path string) error {
		return a.seek(ctx, path, question{answer: answer})
	})
	cmd.Flags().StringVar((*string)(&goal.Find), "find", string(study.Servers), "`what` to find: servers, the fewest at the same arrivals; rate, the most traffic on the same servers; or users, the most in a closed loop")
	cmd.Flags().StringVar(&goal.Of, "of", "", "the `service` whose servers to find (default: the top level)")
	cmd.Flags().StringArrayVar(&goal.Targets, "target", nil, "a `bound` such as 'response_p99<=5', in full [GROUP:]METRIC[.LEVEL][@TIME]<=VALUE; @* is every window or snapshot, and response_over(2) the share slower than 2; repeatable")
	return cmd
}

func (a *app) tuneCommand() *cobra.Command {
	var tuning study.Tuning
	answer := func(ctx context.Context, sweep study.Sweep, opts study.Options) (*result.Result, error) {
		return study.Tune(ctx, sweep, tuning, opts)
	}
	cmd := a.command("tune", "Find the values of some keys, or the costs of cbs, that make a figure least", func(ctx context.Context, path string) error {
		return a.seek(ctx, path, question{answer: answer})
	})
	cmd.Flags().StringVar(&tuning.Minimize, "minimize", "", "the `figure` to make least, such as response_p99 or loss; in full [GROUP:]METRIC[.LEVEL][@TIME]")
	cmd.Flags().StringArrayVar(&tuning.Vary, "vary", nil, "a key and its range, as `KEY=LOW..HIGH`; repeatable; without it, the rising costs of cbs are searched")
	cmd.Flags().StringArrayVar(&tuning.Targets, "target", nil, "a `bound` that the winner must meet, such as 'loss<=0.001', as for plan; repeatable")
	return cmd
}

// seek is ask for a question with targets, which has a status of its own if they are not met.
func (a *app) seek(ctx context.Context, path string, q question) error {
	q.seeks = true
	err := a.ask(ctx, path, q)
	switch {
	case errors.Is(err, study.ErrUnreachable):
		a.status = exitFail
	case errors.Is(err, study.ErrInconclusive):
		a.status = exitInconclusive
	}
	return err
}
