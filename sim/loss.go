package sim

import (
	"context"
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim/internal/estimate"
)

var farmLoss = result.Key{Metric: result.Loss, Group: result.All}

// settleLoss sees to a loss that the replications hardly saw: it is estimated by
// splitting if that is asked for and applies, and otherwise gets an upper bound.
func (r *run) settleLoss(ctx context.Context, e *estimate.Estimator, res *result.Result) error {
	if r.leavesLoss(e) {
		done, err := r.split(ctx, res)
		if done || err != nil {
			return err
		}
	}
	arrived, _, lost := e.Counts()
	if !r.m.Loses() || arrived == 0 || !e.LossHardlySeen() {
		return nil
	}
	warning := fmt.Sprintf("%d of %d jobs were lost, too few to give the loss an interval", lost, arrived)
	if row, _ := res.Rows.Find(result.Simulation, farmLoss); row.High.Valid {
		res.Effort[0].LossBound = row.High
		warning += fmt.Sprintf(": it is at most about %.2g, if losses come in clumps of up to %.0f", row.High.Value, e.Clump)
	}
	lacking := r.m.SplittingLacks()
	switch asked := r.opts.PrecisionOf == result.Loss; {
	case asked && lacking != "":
		warning += "; splitting does not apply, as it needs " + lacking
	case !asked && lacking == "":
		warning += "; run.precision_of: loss estimates it by splitting"
	}
	res.Tell(result.Bounded.Note("%s", warning))
	return nil
}

// lossClump returns a generous mean for the jobs that are lost together. A queue that
// is full stays about so for a busy period, which grows with the load and with how
// much the work varies. A burst beyond the capacity, or a stale view, loses a crowd at once.
func lossClump(m *model.Model) (jobs float64) {
	const (
		fewest      = 10
		highestLoad = 0.99
		mostSpread  = 1000
	)
	spread := func(key string, law dist.Distribution) float64 {
		if law == nil {
			return 1
		}
		defer fault.Blame(key, law)
		return min(law.Moment(2)/(law.Moment(1)*law.Moment(1))-1, mostSpread)
	}
	rate, load, batch := m.Arrivals.Rate*m.MeanBatch, m.Load(), 1.0
	if m.BatchJobs != nil {
		batch = float64(slices.Max(m.BatchJobs))
	}
	if trace := m.Arrivals.Trace; trace != nil && len(trace.Times) > 1 && trace.Times[len(trace.Times)-1] > 0 {
		rate = float64(len(trace.Times)) / trace.Times[len(trace.Times)-1]
		load = rate * m.MeanSize / m.Capacity
	}
	crowd, peak := rate*m.View.Refresh, load
	if b := m.Arrivals.Bursts; b != nil {
		var time, traffic float64
		for i, stay := range b.Stays {
			time, traffic = time+stay, traffic+stay*b.Factors[i]
		}
		for i, stay := range b.Stays {
			factor := b.Factors[i] * time / traffic
			peak = max(peak, load*factor)
			crowd = max(crowd, stay*rate*(factor-1/load))
		}
	}
	variation := (spread("size", m.Law) + spread("arrivals.gaps", m.Arrivals.Gaps)) / 2
	return max(fewest, crowd+batch*max(1, variation)/(1-min(peak, highestLoad)))
}
