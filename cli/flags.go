package cli

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lbsim/lbsim/scenario"
)

// flags are those that the commands share.
type flags struct {
	sets                 []string
	format, output, plot string
	report, jobs         string
	workers              int
	memory               float64
	quiet, all           bool
	picture              plotFlags

	journal              string
	reuse                bool
	shard, shards, slurm int
	sbatch               []string
	printScript          bool
}

func (f *flags) memoryBytes() int64 { return int64(f.memory * 1e9) }

// command returns a command that takes a scenario and the shared flags.
func (a *app) command(name, short string, run func(ctx context.Context, path string) error) *cobra.Command {
	f := &a.flags
	cmd := &cobra.Command{
		Use:   name + " FILE",
		Short: short,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 || len(args) > 1 && slices.ContainsFunc(args, func(path string) bool { return !scenario.IsLog(path) }) {
				return fmt.Errorf("%s needs one scenario file, the files of one log, or - for standard input; \"%s example\" lists some to start from", name, a.name)
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := f.check(); err != nil {
				return err
			}
			a.invoked, a.moreLogs = cmd, args[1:]
			return run(cmd.Context(), args[0])
		},
	}
	set := cmd.Flags()
	set.StringArrayVar(&f.sets, "set", nil, "change a key, as `key.path=value`; the value is YAML, and null removes the key")
	set.StringVar(&f.format, "format", "table", "table, json or csv")
	set.BoolVar(&f.all, "all", false, "show every figure in the table; JSON and CSV always have them")
	set.StringVar(&f.output, "output", "", "write the result to `FILE`, not to standard output")
	set.StringVar(&f.plot, "plot", "", "draw the result in `FILE` (.png, .svg or .pdf)")
	f.picture.addTo(set)
	set.StringVar(&f.report, "report", "", "write a page to forward, with the answer, charts and tables, to `FILE` (.html)")
	set.IntVar(&f.workers, "workers", 0, "use `N` cores (default: all)")
	set.Float64Var(&f.memory, "memory", 4, "the memory budget in `GB`")
	set.StringVar(&f.journal, "journal", "", "keep finished work in the folder `DIR`, and do only what is missing there")
	set.BoolVar(&f.reuse, "reuse", false, "with --journal, also use what another version of lbsim stored there")
	set.BoolVar(&f.quiet, "quiet", false, "no progress and no timings; warnings stay")
	return cmd
}

// check refuses at once what would otherwise fail after the run.
func (f *flags) check() error {
	switch {
	case !slices.Contains([]string{"table", "json", "csv"}, f.format):
		return fmt.Errorf("--format must be table, json or csv, not %q", f.format)
	case f.workers < 0 || f.workers > 1<<16:
		return fmt.Errorf("--workers must be from 1 to %d, not %d", 1<<16, f.workers)
	case !(f.memory >= 1e-6 && f.memory < math.MaxInt32):
		return fmt.Errorf("--memory must be a positive number of GB, not %v", f.memory)
	}
	return cmp.Or(f.picture.resolve(f.plot != "" || f.report != ""), f.checkOutputs())
}
