package sim

import (
	"context"
	"errors"
	"sync"
)

// runEach runs the replications from first up to end, and hands their summaries
// to take in order. If the workers' backlogs do not fit in memory together, it
// goes on with one worker.
func (s *study) runEach(ctx context.Context, first, end int, w window, take func(number int, one *summary)) error {
	s.progress.plan(first, end)
	mine := s.opts.Sharing.Mine
	for {
		workers := min(s.workers, end-first)
		err := inOrder(ctx, first, end, workers,
			func(ctx context.Context, number int) (*summary, error) { return s.loadOrRun(ctx, number, workers, w) },
			func(number int, one *summary) {
				if mine == nil {
					take(number, one)
				}
				first = number + 1
				s.progress.finished(number)
			})
		if err == nil && mine != nil {
			return ErrShareDone
		}
		if !errors.Is(err, errBacklog) || workers == 1 {
			return err
		}
		s.workers = 1
	}
}

// inOrder calls do for each number on several goroutines, and take for each in
// order. Workers run only a little ahead, so few results wait at once.
func inOrder(ctx context.Context, first, end, workers int,
	do func(context.Context, int) (*summary, error), take func(int, *summary),
) error {
	type outcome struct {
		one *summary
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
