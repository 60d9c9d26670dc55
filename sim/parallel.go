package sim

import (
	"context"
	"errors"
	"sync"

	"github.com/lbsim/lbsim/internal/share"
	"github.com/lbsim/lbsim/sim/internal/engine"
	"github.com/lbsim/lbsim/sim/internal/estimate"
)

// runEach runs the replications from first up to end, and hands their summaries
// to take in order. If the workers' backlogs do not fit in memory together, it
// goes on with one worker.
func (r *run) runEach(ctx context.Context, first, end int, take func(number int, one *estimate.Summary)) error {
	r.progress.plan(first, end)
	mine, group := r.shared.Mine, engine.Group(r.engine, r.m)
	for {
		from, groups := first, (end-first+group-1)/group
		workers := min(r.workers, groups)
		err := inOrder(ctx, 0, groups, workers,
			func(ctx context.Context, i int) ([]*estimate.Summary, error) {
				return r.loadOrRun(ctx, from+i*group, min(end, from+(i+1)*group), workers)
			},
			func(_ int, some []*estimate.Summary) {
				for _, one := range some {
					if mine == nil {
						take(first, one)
					}
					r.progress.finished(first)
					first++
				}
			})
		if err == nil && mine != nil {
			return share.ErrDone
		}
		if !errors.Is(err, errBacklog) || workers == 1 && group == 1 {
			return err
		}
		r.workers, group = 1, 1
	}
}

// inOrder calls do for each number on several goroutines, and take for each in
// order. Workers run only a little ahead, so few results wait at once.
//
// The error is that of the lowest number, not the first in time as a group of
// workers would give, so it does not depend on how many they are.
func inOrder[T any](ctx context.Context, first, end, workers int,
	do func(context.Context, int) (T, error), take func(int, T),
) error {
	type outcome struct {
		one T
		err error
	}
	type task struct {
		number int
		done   chan outcome
	}
	var running sync.WaitGroup
	defer running.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	ahead := 3 * workers
	tasks := make(chan task, ahead)
	defer close(tasks)
	for range workers {
		running.Go(func() {
			for t := range tasks {
				out := outcome{err: ctx.Err()}
				if out.err == nil {
					out.one, out.err = do(ctx, t.number)
				}
				t.done <- out
			}
		})
	}
	var waiting []task
	for next := first; next < end || len(waiting) > 0; waiting = waiting[1:] {
		for ; next < end && len(waiting) < ahead; next++ {
			t := task{next, make(chan outcome, 1)}
			waiting = append(waiting, t)
			tasks <- t
		}
		out := <-waiting[0].done
		if out.err != nil {
			return out.err
		}
		take(waiting[0].number, out.one)
	}
	return nil
}
