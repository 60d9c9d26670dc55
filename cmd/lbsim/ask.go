package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"runtime"
	"runtime/debug"
	"sync"
	"time"

	"github.com/lbsim/lbsim/internal/journal"
	"github.com/lbsim/lbsim/internal/sweep"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
)

// question is what a command asks of each case.
type question struct {
	sweep.Study
	// single says that the question takes no sweep.
	single bool
	// theory returns the system whose curves a plot shows; nil shows none.
	theory func(sys sim.System) sim.System
	// prepare, if set, completes the study once its file is loaded.
	prepare func(*sweep.Study)
}

func (a *app) load(path string, sets []string) (*scenario.File, error) {
	if path == "-" {
		return scenario.Read(io.TeeReader(a.stdin, &a.input), "standard input", sets...)
	}
	file, err := scenario.Load(path, sets...)
	if _, builtIn := findExample(path); errors.Is(err, fs.ErrNotExist) && builtIn {
		return nil, fmt.Errorf("%w; for the built-in scenario, pipe \"lbsim example %s\" into this command with - as the file", err, path)
	}
	return file, err
}

func noSweep(file *scenario.File) error {
	if file.Len() > 1 {
		return errors.New("sweep: has no meaning here; remove it, as --set sweep=null does")
	}
	return nil
}

// ask answers a question about the scenario at path, and writes the result.
func (a *app) ask(ctx context.Context, path string, q question) error {
	began, f := time.Now(), &a.flags
	if f.workers > 0 && f.workers < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(f.workers)
	}
	q.Workers, q.Memory, q.Shard, q.Shards = f.workers, int64(f.memory*1e9), f.shard, f.shards
	debug.SetMemoryLimit(max(q.Memory, 256<<20))
	var err error
	if q.File, err = a.load(path, f.sets); err == nil && q.single {
		err = noSweep(q.File)
	}
	if err != nil {
		return err
	}
	if q.prepare != nil {
		q.prepare(&q.Study)
	}
	if f.slurm > 0 {
		if err := a.submit(ctx, q.File); err != nil || f.printScript {
			return err
		}
	}
	if q.Journal, err = a.openJournal(); err != nil {
		return err
	}
	bar := a.newProgress()
	q.Progress, q.Finished = bar.ofRun(), func(done int) { bar.show(float64(done)/float64(q.File.Len()), "%d of %d cases", done, q.File.Len()) }
	res, caseErr := q.Run(ctx)
	if bar.clear(); res == nil {
		if caseErr == nil {
			a.note("shard %d/%d is in the journal, after %.3g s", f.shard, f.shards, time.Since(began).Seconds())
		}
		return caseErr
	}
	if err := errors.Join(a.report(res, began), a.draw(ctx, res, q), caseErr); err != nil {
		a.status = exitBadInput
		return err
	}
	return nil
}

func (a *app) openJournal() (*journal.Journal, error) {
	if a.flags.journal == "" {
		return nil, nil
	}
	program, err := journal.Program()
	if err != nil {
		return nil, fmt.Errorf("the journal needs to read this program: %w", err)
	}
	var mu sync.Mutex
	return journal.Open(a.flags.journal, program, func(warning string) {
		mu.Lock()
		defer mu.Unlock()
		a.say("warning: %s", warning)
	})
}
