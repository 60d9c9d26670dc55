package validate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/resize"
	"github.com/lbsim/lbsim/internal/traits"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// gapMargin widens a measured gap, since it also holds some of the next order in 1/N.
const gapMargin = 1.5

// fewestForGap is the smallest farm whose gap still says much about a larger one's.
const fewestForGap = 50

// measureGap gives allowances to limits that have no 1/N term. The gap between a
// finite farm and its limit falls as 1/N, so the difference between two sizes of
// farm measures it. The limit plays no part, and a wrong one cannot excuse itself.
func (p *prediction) measureGap(ctx context.Context, measured *result.Result, opts Options) error {
	if !p.gapped || measured.Effort[0].Replications < 2 {
		return nil
	}
	o := opts.Sim
	o.Each, o.Observe = nil, nil
	var err error
	if opts.Against != nil {
		o.Seed++
		if measured, err = sim.Run(ctx, p.sys, o); err != nil {
			return err
		}
	}
	factor := gapFactor(p.sys)
	o.Seed, o.Replications = ^o.Seed, measured.Effort[0].Replications
	if effort := measured.Effort[0]; effort.Warmup.Valid {
		if o.Warmup, o.Length = effort.Warmup.Value, effort.Length; o.Warmup == 0 {
			o.Warmup = sim.NoWarmup
		}
	}
	o.MaxEvents = max(o.MaxEvents, 3*measured.Effort[0].Events, 2e9)
	other, err := resize.AtSameLoad(p.sys, int(math.Round(factor*float64(p.sys.Servers()))))
	if err != nil {
		return err
	}
	second, err := sim.Run(ctx, other, o)
	if err != nil {
		return fmt.Errorf("measuring the gap to the limit on %d servers: %w", other.Servers(), err)
	}
	p.allowGaps(measured.Rows, second.Rows, gapMargin/math.Abs(1/factor-1))
	return nil
}

// gapFactor returns how to scale the farm so that its clusters keep their shares.
func gapFactor(sys sim.System) float64 {
	s, _ := sys.Sampling()
	for _, parts := range []int{5, 4, 3, 2} {
		if sys.Servers()/parts >= max(fewestForGap, 4*s.Draws) &&
			!slices.ContainsFunc(sys.Clusters, func(c sim.Cluster) bool { return c.Servers%parts != 0 }) {
			return 1 / float64(parts)
		}
	}
	if len(sys.Clusters) == 1 && sys.Servers() >= 16*fewestForGap {
		return float64(sys.Servers()/4) / float64(sys.Servers())
	}
	return 2
}

func (p *prediction) allowGaps(first, second result.Rows, weight float64) {
	others := map[result.Key]result.Row{}
	for _, row := range second {
		others[row.Key] = row
	}
	// As for the 1/N term, what the first order leaves is bounded by 5v².
	sizes := map[section]float64{}
	for _, row := range first {
		if row.Metric == result.Tail {
			sizes[section{row.Group, row.Time}] += weight / gapMargin * math.Abs(others[row.Key].Value-row.Value)
		}
	}
	for _, row := range first {
		ref, predicted := p.reference(row.Key)
		other := others[row.Key]
		if _, percentile := row.Metric.Quantile(); !predicted || percentile || ref.method != result.Fluid || !other.Low.Valid || !row.Low.Valid {
			continue
		}
		v := sizes[section{row.Group, row.Time}]
		ref.allowance = result.Some(weight*math.Abs(other.Value-row.Value) + (5*v*v+p.solverError)*max(1, ref.value))
		if !poisson(p.sys) && p.sys.Transient != nil {
			// Even gaps bring a whole number of arrivals by each time. That error is of
			// order 1/N too, but jumps about with N, so two sizes cannot measure it.
			arrival := largestBatch(p.sys) / serversIn(p.sys, row.Group)
			if row.Metric == result.VirtualWait {
				arrival *= float64(p.sys.Servers()) * p.sys.Size.Moment(1) / traits.Capacity(p.sys)
			}
			ref.allowance.Value += arrival
		}
		ref.doubt = weight * math.Hypot(row.StdErr.Value, other.StdErr.Value)
		p.best[row.Key] = ref
	}
}
