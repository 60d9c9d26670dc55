package plan

import (
	"cmp"
	"context"
	"slices"

	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// rareBound is the bound on the loss below which a size is judged by splitting.
const rareBound = 1e-4

var farmLoss = result.Key{Metric: result.Loss, Group: result.All}

// splitLoss is a run that was made for the farm's loss alone.
type splitLoss struct {
	res     *result.Result // nil if none was needed, or splitting does not apply
	finding finding
}

// whyNoSplitting returns what splitting needs and a system lacks, if anything.
func whyNoSplitting(sys sim.System) string {
	rule, _ := sys.Sampling()
	return model.SplittingLacks(sys.Features(), sys.Clusters, rule)
}

// split judges a target on a rare loss that exact figures leave open, ever more finely while it is too close to call.
func (s *search) split(ctx context.Context, sys sim.System, exact result.Rows) (splitLoss, error) {
	i := slices.IndexFunc(s.targets, func(t Target) bool {
		_, decided := t.judgeExactly(exact)
		return t.Key == farmLoss && !t.Every && t.Bound < rareBound && !decided
	})
	if i < 0 || whyNoSplitting(sys) != "" {
		return splitLoss{}, nil
	}
	var last splitLoss
	for _, precision := range []float64{0.3, 0.1, 0.05} {
		opts := s.opts
		opts.Precision, opts.PrecisionOf = precision, result.Loss
		res, err := s.run(ctx, sys, opts)
		if err != nil {
			return splitLoss{}, err
		}
		last = splitLoss{res, s.find(s.targets[i], res)}
		if last.finding.verdict != result.Inconclusive || last.finding.blind || res.Effort[0].Stopped != result.StopPrecision {
			break
		}
	}
	return last, nil
}

// explain tells a trial that could not be judged if splitting ran out of events, which no more jobs would cure.
func (l splitLoss) explain(t trial) trial {
	if t.blind && l.finding.blind && l.res.Effort[0].Stopped == result.StopMaxEvents {
		t.Reason += "; splitting needs a higher run.max_events"
	}
	return t
}

// servesAll reports whether the run's other figures are as precise as those of a run with these options.
func (l splitLoss) servesAll(opts sim.Options) bool {
	if l.res == nil || cmp.Or(opts.PrecisionOf, result.Response) != result.Response {
		return false
	}
	row, _ := l.res.Rows.Find(result.Simulation, result.Key{Metric: result.Response})
	return row.High.Valid && row.High.Value <= (1+cmp.Or(opts.Precision, 0.01))*row.Value
}

// putIn gives a run of the same system the loss that splitting found, in place of the one that it counted.
func (l splitLoss) putIn(res *result.Result) {
	if l.res == nil || l.res.Effort[0].Split == 0 || res.Effort[0].Split > 0 {
		return
	}
	i := slices.IndexFunc(res.Rows, func(row result.Row) bool { return row.Key == farmLoss && row.Method == result.Simulation })
	res.Rows[i] = l.finding.row
	effort := &res.Effort[0]
	effort.Split, effort.LossBound = l.res.Effort[0].Split, result.Optional{}
	res.SetNotices(res.Notices.Without(result.Bounded))
	res.Tell(result.Split.Note("the farm's loss is from a run of its own, by splitting"))
}
