package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lbsim/lbsim/cli/internal/slurm"
	"github.com/lbsim/lbsim/internal/visible"
	"github.com/lbsim/lbsim/scenario"
)

// defaultJournal is where --slurm keeps its work if --journal names no folder.
const defaultJournal = "lbsim-journal"

// sharded adds the flags that split a study among processes.
func (a *app) sharded(cmd *cobra.Command) *cobra.Command {
	f, shard := &a.flags, ""
	set := cmd.Flags()
	set.StringVar(&shard, "shard", "", "do only share `I/N` (I from 0) of the work, into the journal")
	set.IntVar(&f.slurm, "slurm", 0, "do the work as a Slurm job array of `TASKS` shards, wait, and give the result")
	set.StringArrayVar(&f.sbatch, "sbatch", nil, "pass an `OPTION` to sbatch, as in --sbatch=--time=10; repeatable, or put them after --")
	set.BoolVar(&f.printScript, "print-script", false, "with --slurm, print the batch script and submit nothing")
	checkArgs := cmd.Args
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		dash := cmd.ArgsLenAtDash()
		if dash > 0 { // what follows -- is for sbatch
			f.sbatch = append(f.sbatch, args[dash:]...)
			args = args[:dash]
		}
		return checkArgs(cmd, args)
	}
	cmd.PreRunE = func(cmd *cobra.Command, args []string) error {
		if set.Changed("slurm") && f.journal == "" {
			f.journal = defaultJournal
		}
		a.taskArgs = taskArguments(cmd, args[0], f.journal)
		return f.checkShards(shard, set.Changed("slurm"))
	}
	return cmd
}

func (f *flags) checkShards(shard string, slurm bool) error {
	switch {
	case slurm && (f.slurm < 1 || f.slurm > 1e6):
		return fmt.Errorf("--slurm needs a number of tasks from 1 to a million, not %d", f.slurm)
	case !slurm && (f.printScript || f.sbatch != nil):
		return errors.New("--print-script and options for sbatch need --slurm")
	case shard == "":
		return nil
	case slurm:
		return errors.New("--slurm makes the shards itself, so it goes without --shard")
	case f.journal == "":
		return errors.New("--shard needs --journal, where its work is kept")
	}
	index, count, _ := strings.Cut(shard, "/")
	var badIndex, badCount error
	f.shard, badIndex = strconv.Atoi(index)
	f.shards, badCount = strconv.Atoi(count)
	if badIndex != nil || badCount != nil || f.shard < 0 || f.shard >= f.shards {
		return fmt.Errorf("--shard must be I/N with I from 0 to N-1, not %q", shard)
	}
	return nil
}

// taskArguments returns the command again, with only the flags that shape the work.
func taskArguments(cmd *cobra.Command, file, journal string) []string {
	if strings.HasPrefix(file, "-") && file != "-" {
		file = "./" + file
	}
	args := []string{cmd.Name(), file, "--journal=" + journal}
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if !slices.Contains([]string{"set", "memory", "reuse", "against", "alpha", "tolerance"}, flag.Name) {
			return
		}
		values := []string{flag.Value.String()}
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			values = list.GetSlice()
		}
		for _, value := range values {
			args = append(args, "--"+flag.Name+"="+value)
		}
	})
	return args
}

// jobArray describes the tasks that would fill the journal.
func (a *app) jobArray(file *scenario.File) (slurm.Array, error) {
	for i := range file.Len() { // a bad case must not wait in the queue to be found
		if _, err := file.Case(i); err != nil {
			return slurm.Array{}, err
		}
	}
	program, noProgram := os.Executable()
	dir, noDir := os.Getwd()
	logs, noLogs := filepath.Abs(filepath.Join(a.flags.journal, "slurm"))
	if err := errors.Join(noProgram, noDir, noLogs); err != nil {
		return slurm.Array{}, err
	}
	if strings.ContainsRune(a.input.String(), 0) {
		return slurm.Array{}, errors.New("a zipped or UTF-16 scenario cannot go into a batch script: name its file")
	}
	return slurm.Array{
		Tasks:   a.flags.slurm,
		Command: append([]string{program}, a.taskArgs...),
		Dir:     dir,
		Input:   a.input.String(),
		Logs:    logs,
		Workers: a.flags.workers,
		Options: a.flags.sbatch,
	}, nil
}

// submit has Slurm fill the journal, and waits for it.
func (a *app) submit(ctx context.Context, file *scenario.File) error {
	array, err := a.jobArray(file)
	if err != nil {
		return err
	}
	a.onSlurm.Store(true)
	defer a.onSlurm.Store(false)
	return array.Run(ctx, visible.Writer{To: a.stderr}, func(id string) {
		a.note("waiting for Slurm job %s, of %d tasks; the journal is %s", id, array.Tasks, a.flags.journal)
	})
}

// printScript writes the batch script that submit would hand to Slurm.
func (a *app) printScript(file *scenario.File) error {
	array, err := a.jobArray(file)
	if err != nil {
		return err
	}
	if array.Tasks > slurm.UsualTasks {
		a.say("warning: sbatch refuses more than %d tasks unless the cluster has raised its MaxArraySize", slurm.UsualTasks)
	}
	if a.flags.sbatch != nil {
		a.note("give these to sbatch with the script: %s", strings.Join(a.flags.sbatch, " "))
	}
	_, err = io.WriteString(a.stdout, array.Script())
	return err
}
