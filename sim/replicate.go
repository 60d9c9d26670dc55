package sim

import (
	"context"
	"fmt"
	"math"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/sim/internal/core"
	"github.com/lbsim/lbsim/sim/internal/engine"
	"github.com/lbsim/lbsim/sim/internal/estimate"
)

// begin sets up a replication at time 0, as one of some workers that share the
// memory budget. It reports its simulated time to moved.
func (r *run) begin(ctx context.Context, number, workers int, horizon float64, moved func(now float64)) (*engine.Replication, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	budget := float64(r.opts.Memory)
	// Jobs are numbered in 32 bits, whatever the budget.
	allowed := min(budget/float64(workers)-r.fixedBytes, 1<<30*core.BytesPerWaitingJob)
	// Where later jobs can delay the measured ones, the farm runs on until those are done.
	suspect, hopeless := math.Inf(1), math.Inf(1)
	if r.m.Steady() && r.m.Overtakes() && number != pilotNumber {
		hopeless = horizon + r.timeFor(float64(r.opts.MaxEvents))
		if r.mayGrow() {
			suspect = 3*horizon + pilotServices*r.m.SlowestService()
		}
	}
	polls := 0
	poll := func(now float64, backlogBytes, snapshotBytes int64) error {
		polls++
		if polls%16 == 0 {
			moved(now)
		}
		switch {
		case float64(snapshotBytes) > budget:
			return fmt.Errorf("snapshots × levels outgrew %w of %s at time %.4g", ErrMemory, inBytes(budget), now)
		case now > suspect:
			return errLongDrain
		case now > hopeless:
			return fault.At("run.max_events", "some measured jobs had still not ended at time %.4g, where the limit ran out", now)
		case float64(backlogBytes) > allowed:
			return fmt.Errorf("%w of %s at time %.4g", errBacklog, inBytes(budget), now)
		}
		return ctx.Err()
	}
	return engine.New(r.engine, core.Setup{
		Model:   r.m,
		Inputs:  r.inputs,
		Horizon: horizon,
		Stream:  func(purpose dist.Purpose) *dist.Stream { return r.opts.stream(number, purpose) },
		Observe: r.observer(number),
		Poll:    poll,

		OwnSource: r.opts.Source != nil,
	})
}

// observer returns what sees the jobs of a replication, or nil.
func (r *run) observer(number int) func(core.Job) {
	if r.opts.Observe == nil || number == pilotNumber {
		return nil
	}
	defer fault.Blame("observe", r.opts.Observe)
	observe := r.opts.Observe(number)
	if observe == nil {
		return nil
	}
	return func(j core.Job) {
		defer fault.Blame("observe", observe)
		if !j.Lost || r.showsLost {
			observe(Job(j))
		}
	}
}

// replicate runs some replications of the current window together, and sums each up.
func (r *run) replicate(ctx context.Context, numbers []int, workers int) (all []*estimate.Summary, err error) {
	defer fault.Catch(&err, "policy", r.m.Policy)
	horizon := r.window.Warmup + r.window.Length
	group := make([]*engine.Replication, len(numbers))
	for i, number := range numbers {
		group[i], err = r.begin(ctx, number, workers*len(numbers), horizon, func(now float64) { r.progress.moved(number, now/horizon) })
		if err != nil {
			return nil, err
		}
	}
	return engine.MeasureTogether(group, r.window)
}
