package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study"
)

// question is what a command asks of a scenario.
type question struct {
	answer func(ctx context.Context, sweep study.Sweep, opts study.Options) (*result.Result, error)
	// theory returns the system whose curves a plot shows; nil shows none.
	theory func(sys sim.System) sim.System
	// seeks says that the question has targets, which add to what is measured.
	seeks bool
	// single names a flag that does not go with a sweep.
	single string
}

// load reads a scenario, and makes sure that the run will not overwrite it or its files.
func (a *app) load(path string, sets []string) (*scenario.File, error) {
	file, err := a.read(path, sets)
	if err != nil {
		return nil, err
	}
	return file, a.flags.spareInputs(path, file)
}

func (a *app) read(path string, sets []string) (*scenario.File, error) {
	if path == "-" {
		return a.reader.Read(io.TeeReader(a.stdin, &a.input), "standard input", sets...)
	}
	if scenario.IsLog(path) {
		return a.reader.LoadLogs(append([]string{path}, a.moreLogs...), sets...)
	}
	file, err := a.reader.Load(path, sets...)
	_, builtIn := findExample(path)
	if errors.Is(err, fs.ErrNotExist) && builtIn {
		return nil, fmt.Errorf("%w; for the built-in scenario, pipe \"%s example %s\" into this command with - as the file", err, a.name, path)
	}
	return file, err
}

// ask answers a question about the scenario at path, and writes the result.
func (a *app) ask(ctx context.Context, path string, q question) error {
	began := time.Now()
	a.limitProcess()
	file, err := a.load(path, a.flags.sets)
	if err != nil {
		return err
	}
	if q.single != "" && file.Len() > 1 {
		return fmt.Errorf("%s is for one case: remove the sweep, as --set sweep=null does", q.single)
	}
	if !q.seeks {
		if err := a.flags.picture.checkMeasured(file); err != nil {
			return err
		}
	}
	if a.flags.printScript {
		return a.printScript(file)
	}
	if a.flags.slurm > 0 {
		// The tasks fill the journal, from which the study below takes its answer.
		if err := a.submit(ctx, file); err != nil {
			return err
		}
	}

	bar := a.newProgress()
	res, caseErr := q.answer(ctx, study.FromFile(file), a.studyOptions(bar))
	bar.clear()
	if res == nil && caseErr == nil {
		a.note("shard %d/%d is in the journal, after %.3g s", a.flags.shard, a.flags.shards, time.Since(began).Seconds())
	}
	if res == nil {
		return caseErr
	}

	// A sweep in which one case went wrong still has the others to show.
	err = errors.Join(a.report(res, began), a.draw(ctx, res, source{path, file}, q), caseErr)
	if err != nil {
		a.status = exitBadInput
	}
	return err
}

// limitProcess holds Go's runtime to the flags too, since its collector would
// otherwise use every core and let the heap grow to twice the budget.
func (a *app) limitProcess() {
	if a.flags.workers > 0 && a.flags.workers < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(a.flags.workers)
	}
	debug.SetMemoryLimit(max(a.flags.memoryBytes(), 256<<20))
}

func (a *app) studyOptions(bar *progress) study.Options {
	opts := study.Options{
		Workers: a.flags.workers,
		Memory:  a.flags.memoryBytes(),
		Journal: a.flags.journal,
		Reuse:   a.flags.reuse,
		Shard:   a.flags.shard,
		Shards:  a.flags.shards,
		Warn:    func(warning string) { a.say("warning: %s", warning) },
	}
	if bar != nil {
		opts.Progress, opts.Finished = bar.showRun, bar.showCases
	}
	return opts
}
