package validate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/share"
	"github.com/lbsim/lbsim/internal/traits"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// gapMargin widens a measured gap, since it also holds some of the next order in 1/N.
const gapMargin = 1.5

// mostForGap is the largest farm that is simulated only to measure a far smaller one's gap.
const mostForGap = 10_000

// fewestForGap returns the smallest farm whose gap falls as 1/N. Bursts of arrivals
// and many draws put that off.
func fewestForGap(sys sim.System) float64 {
	burstiness := 1.0
	if gaps := sys.Arrivals.Gaps; gaps != nil {
		burstiness = max(1, gaps.Moment(2)/(gaps.Moment(1)*gaps.Moment(1))-1)
	}
	s, _ := sys.Sampling()
	return max(50*burstiness, float64(s.Draws*s.Draws))
}

// measureGap gives allowances to limits that have no 1/N term. The gap between a
// finite farm and its limit falls as 1/N, so the difference between two sizes of
// farm measures it. The limit plays no part, and a wrong one cannot excuse itself.
func (p *prediction) measureGap(ctx context.Context, measured *result.Result, opts Options) error {
	if !p.gapped || measured.Effort[0].Replications < 2 {
		return nil
	}
	o := opts.Sim
	o.Each, o.Observe = nil, nil
	shared := share.From(ctx)
	shared.Inputs = nil
	ctx = share.With(ctx, shared)
	var err error
	if opts.Against != nil {
		o.Seed++
		if measured, err = sim.Run(ctx, p.sys, o); err != nil {
			return err
		}
	}
	factor, near := gapFactor(p.sys)
	if p.storms != nil && p.storms.Load > p.storms.Recovers {
		factor = max(factor, 2) // a smaller farm might tip
	}
	if fewest := fewestForGap(p.sys); math.IsInf(fewest, 1) {
		p.far = "gaps between arrivals have infinite variance, so a farm nears it more slowly than 1/N"
	} else if !near {
		p.far = fmt.Sprintf("with these arrivals and draws a farm is near it only from about %.0f servers", fewest)
	}
	o.Seed, o.Replications = ^o.Seed, measured.Effort[0].Replications
	if effort := measured.Effort[0]; effort.Warmup.Valid {
		if o.Warmup, o.Length = effort.Warmup.Value, effort.Length; o.Warmup == 0 {
			o.Warmup = sim.NoWarmup
		}
	}
	if factor > 2 {
		// So many more servers need far less time for the same noise.
		o.Replications = max(min(o.Replications, 30), int(2*float64(o.Replications)/factor))
		o.Warmup, o.Length = 0, 0
	}
	o.MaxEvents = max(o.MaxEvents, 3*measured.Effort[0].Events, 2e9)
	other, err := atSameLoad(wholeStart(p.sys), int(math.Round(factor*float64(p.sys.Servers()))))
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

// gapFactor returns how to scale the farm so that its clusters and starting lengths keep their shares,
// and whether the two sizes measure the gap. A farm too small for the order 1/N is
// held against one so near the limit that the order hardly matters.
func gapFactor(sys sim.System) (factor float64, near bool) {
	servers, fewest, sets := sys.Servers(), fewestForGap(sys), alike(sys)
	for _, parts := range []int{5, 4, 3, 2} {
		if float64(servers/parts) >= fewest && !slices.ContainsFunc(sets, func(n int) bool { return n%parts != 0 }) {
			return 1 / float64(parts), true
		}
	}
	switch {
	case len(sets) == 1 && float64(servers) >= 16*fewest:
		return float64(servers/4) / float64(servers), true
	case float64(servers) >= fewest:
		return 2, true
	case 4*fewest <= mostForGap:
		return math.Ceil(4 * fewest / float64(servers)), true
	}
	return 2, false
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
				arrival *= float64(p.sys.Servers()) * p.sys.Sizes().Moment(1) / traits.Capacity(p.sys.Clusters)
			}
			ref.allowance.Value += arrival
		}
		if row.Key == relaxation {
			ref.allowance.Value += p.relaxationError
		}
		ref.doubt = weight * math.Hypot(row.StdErr.Value, other.StdErr.Value)
		p.best[row.Key] = ref
	}
}
