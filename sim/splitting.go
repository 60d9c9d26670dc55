package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim/internal/estimate"
	"github.com/lbsim/lbsim/sim/internal/rare"
)

const (
	// Splitting takes over from counting for a loss below rareLoss, if fewer than fewestLosses
	// were seen, or counting would need over mostCountedJobs.
	rareLoss        = 1e-3
	mostCountedJobs = 2e7
	// statedPrecision is the finest that splitting aims for in a run whose replications are stated.
	statedPrecision = 0.1
)

// maySplit reports whether the loss is asked for, and splitting applies.
func (r *run) maySplit() bool {
	return r.opts.PrecisionOf == result.Loss && r.m.SplittingLacks() == ""
}

// leavesLoss reports whether the replications so far leave the loss to splitting.
func (r *run) leavesLoss(e *estimate.Estimator) bool {
	arrived, _, lost := e.Counts()
	if !r.maySplit() || e.Runs < 2 || float64(lost) >= rareLoss*float64(arrived) {
		return false
	}
	if lost < fewestLosses || r.opts.Replications > 0 {
		return lost < fewestLosses
	}
	short := r.halfWidth(e) / r.opts.Precision
	return short > 1 && float64(arrived)*short*short > mostCountedJobs
}

// split estimates the loss by splitting, with the events that the ordinary replications
// have left, and puts it in their result. It reports whether it came to an estimate.
func (r *run) split(ctx context.Context, res *result.Result) (done bool, err error) {
	defer fault.Catch(&err, "policy", r.m.Policy)
	if bytes := rare.Bytes(r.m); bytes > float64(r.opts.Memory) {
		return false, fmt.Errorf("splitting needs about %s, which is over %w of %s", inBytes(bytes), ErrMemory, inBytes(float64(r.opts.Memory)))
	}
	effort := &res.Effort[0]
	splitter, err := r.learnWeights(ctx, effort)
	var e rare.Estimate
	if err == nil {
		err = r.splitInRounds(ctx, splitter, &e, r.opts.MaxEvents-effort.Events)
		effort.Events += e.Sum.Events
	}
	switch {
	case errors.Is(err, rare.ErrTooRare):
		effort.Stopped = result.StopTooRare
		res.Tell(result.Split.Warning("splitting found no loss among states as rare as %g, where it ends", rare.Rarest))
	case errors.Is(err, rare.ErrBudget):
		effort.Stopped = result.StopMaxEvents
		res.Tell(result.OutOfEvents.Warning("%s", splitShortfall(&e)))
	case err != nil:
		return false, err
	}
	if e.Loss.N < 2 || e.Sum.Lost == 0 || !e.Sound() {
		return false, nil
	}
	row := result.Row{Key: farmLoss, Method: result.Simulation, Value: e.Loss.Value()}
	row.StdErr = result.Some(e.Loss.StdErr())
	if !r.unsettled {
		row.Low, row.High = result.Some(row.Value*max(0, 1-e.HalfWidth())), result.Some(row.Value*(1+e.HalfWidth()))
	}
	res.Rows[slices.IndexFunc(res.Rows, func(counted result.Row) bool { return counted.Key == row.Key })] = row
	effort.Split = e.Loss.N
	res.Tell(result.Split.Note("the farm's loss is from %d replications by splitting; every other figure is from the ordinary ones, "+
		"which lost %d of %d jobs", e.Loss.N, effort.Lost, effort.Arrived))
	return true, nil
}

func splitShortfall(e *rare.Estimate) string {
	switch {
	case e.Loss.N < 2:
		return "splitting stopped at max_events before it had an estimate of the loss"
	case !e.Sound():
		return fmt.Sprintf("splitting stopped at max_events after %d replications, in which a few paths make up most of the loss: "+
			"its estimate could be far too low, and is not used", e.Loss.N)
	}
	return fmt.Sprintf("splitting stopped at max_events after %d replications, with the loss known to %.2g%%", e.Loss.N, 100*e.HalfWidth())
}

// learnWeights runs the pilot of splitting, with at most a third of the events that are left.
func (r *run) learnWeights(ctx context.Context, effort *result.Effort) (*rare.Splitter, error) {
	r.progress.piloting()
	defer r.shared.TakeTurn()()
	stream := r.opts.stream(pilotNumber, dist.Splitting)
	splitter, events, err := rare.Learn(ctx, r.m, r.window.Warmup, stream, (r.opts.MaxEvents-effort.Events)/3)
	effort.Events += events
	return splitter, err
}

// splitInRounds adds replications until the loss is precise and its interval sound.
func (r *run) splitInRounds(ctx context.Context, splitter *rare.Splitter, e *rare.Estimate, budget int64) error {
	precision := r.opts.Precision
	if r.opts.Replications > 0 {
		precision = max(precision, statedPrecision)
	}
	for wanted := rare.FewestRuns; ; {
		first, left, each := e.Loss.N, budget-e.Sum.Events, splitter.Events
		if first > 0 {
			each = e.Sum.Events / int64(first)
		}
		end := first + int(min(int64(wanted-first), left/each))
		if end <= first {
			return rare.ErrBudget
		}
		r.progress.plan(first, end)
		err := inOrder(ctx, first, end, min(r.opts.Workers, end-first),
			func(ctx context.Context, number int) (rare.Sample, error) {
				return r.loadOrSplit(ctx, splitter, number, left)
			},
			func(number int, one rare.Sample) {
				e.Add(one)
				r.progress.finished(number)
			})
		short := e.HalfWidth() / precision
		if err != nil || short <= 1 && e.Sound() {
			return err
		}
		wanted = int(math.Ceil(float64(end) * min(max(1.1*short*short, 1.25), 4)))
	}
}

// loadOrSplit is loadOrRun for a replication by splitting.
func (r *run) loadOrSplit(ctx context.Context, splitter *rare.Splitter, number int, most int64) (one rare.Sample, err error) {
	defer fault.Catch(&err, "source", r.opts.Source)
	key := fmt.Sprintf("splitting %d seed=%d servers=%d rate=%v warmup=%v steps=%d",
		number, r.opts.Seed, r.m.Servers, r.m.Arrivals.Rate, r.window.Warmup, splitter.Steps)
	return loadOrDo(r.shared, key, func() (rare.Sample, bool, error) {
		one, err := splitter.Replicate(ctx, r.opts.stream(number, dist.Splitting), most)
		return one, splitter.Events >= worthStoring, err
	})
}
