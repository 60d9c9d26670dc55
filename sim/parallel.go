package sim

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/lbsim/lbsim/internal/batch"
)

// runEach runs the replications from first up to end, and hands their summaries
// to take in order. If the workers' backlogs do not fit in memory together, it
// goes on with one worker.
func (s *study) runEach(ctx context.Context, first, end int, w window, take func(number int, one *summary)) error {
	s.progress.plan(first, end)
	mine := batch.From(ctx).Mine
	for {
		workers := min(s.workers, end-first)
		err := inOrder(ctx, first, end, workers,
			func(ctx context.Context, number int) (*summary, error) { return s.recall(ctx, number, workers, w) },
			func(number int, one *summary) {
				if mine == nil {
					take(number, one)
				}
				first = number + 1
				s.progress.finished(number)
			})
		if err == nil && mine != nil {
			return batch.ErrShareDone
		}
		if !errors.Is(err, errBacklog) || workers == 1 {
			return err
		}
		s.workers = 1
	}
}

// worthStoring is the events from which a replication is stored even though its
// study, which chooses its own size, cannot be split among shards.
const worthStoring = 1e6

// recall returns a replication from the store if it is there, and otherwise runs
// and stores it. For another shard's it returns nil.
func (s *study) recall(ctx context.Context, number, sharers int, w window) (*summary, error) {
	env, one := batch.From(ctx), new(summary)
	if env.Mine != nil && !env.Mine(number) {
		return nil, nil
	}
	key := ""
	if env.Store != nil {
		key = fmt.Sprintf("replication %d seed=%d engine=%s servers=%d rate=%v warmup=%v length=%v",
			number, s.opts.Seed, s.engine, s.m.servers, s.m.Arrivals.Rate, w.warmup, w.length)
		if env.Store.Load(key, one) {
			return one, nil
		}
	}
	defer env.Work()()
	one, err := s.replicate(ctx, number, sharers, w)
	if err == nil && env.Store != nil && (s.opts.Replications > 0 || one.Events >= worthStoring) {
		err = env.Store.Save(key, one)
	}
	return one, err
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
