package validate

import (
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/fluid"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// This file says where a finite farm is further from its limit than the 1/N term shows.

// checkedDraws is the most draws for which the allowance is held against exact chains of small farms.
const checkedDraws = 5

// tooManyDraws says why the 1/N term, which is really one in d²/N, is no guide. If it is one, it returns "".
func tooManyDraws(sys sim.System) string {
	s, _ := sys.Sampling()
	draws, servers := s.Draws, sys.Servers()
	for i, own := range s.ClusterDraws {
		if n := sys.Clusters[i].Servers; own > checkedDraws && own*own > n {
			draws, servers = own, n
		}
	}
	if draws <= checkedDraws || draws*draws <= servers {
		return ""
	}
	return fmt.Sprintf("%d draws among %d servers are too many for it; they need at least %d", draws, servers, draws*draws)
}

// allowForDraws finds what the 1/N term overlooks under many draws. That term takes
// the chance xᵈ that all fall in a tail x for a parabola, and so cannot see that x
// wanders up to where xᵈ is steep. Jobs so misrouted stay for a few service times.
func (l *limitRows) allowForDraws(shots ...fluid.Snapshot) {
	const stay = 3
	r := l.farm.Routing
	for _, shot := range shots {
		sum := l.beyondParabola(shot.Tails, r.Draws-max(r.Pieces, 1)+1)
		for i, draws := range r.ClusterDraws {
			sum += l.beyondParabola(shot.Clusters[i].Tails, draws)
		}
		l.overlooked = max(l.overlooked, stay*sum)
	}
}

// beyondParabola sums over the tails what E[xᵈ] has beyond its first two terms, if
// each has the beta law of its mean and variance.
func (l *limitRows) beyondParabola(tails []fluid.Figure, draws int) (sum float64) {
	d := float64(draws)
	for _, tail := range tails {
		x, variance := tail.Limit, tail.Variance/l.servers
		if draws <= 2 || variance == 0 || x < rarest || x > 1-rarest {
			continue
		}
		weight, moment := max(x*(1-x)/variance-1, rarest), 1.0
		for i := range draws {
			moment *= (weight*x + float64(i)) / (weight + float64(i))
		}
		sum += min(1, math.Abs(moment-math.Pow(x, d)-d*(d-1)/2*math.Pow(x, d-2)*variance))
	}
	return sum
}

// warnOfRareFigures says which of the limit's shares are below its own error, which is an absolute one.
func (p *prediction) warnOfRareFigures() {
	rare := func(metric result.Metric) bool {
		return slices.ContainsFunc(p.rows, func(r result.Row) bool {
			return r.Metric == metric && (r.Method == result.Fluid || r.Method == result.Refined || r.Method == result.Refined2) && r.Value < p.resolves
		})
	}
	if rare(result.Loss) {
		p.warnings = append(p.warnings, fmt.Sprintf("a fluid or refined loss below %.1g, the limit's own error here, can be wrong by orders of magnitude, "+
			"as can full and the tails that are as small: use an exact or a simulated figure", p.resolves))
	} else if rare(result.Tail) {
		p.notes = append(p.notes, fmt.Sprintf("fluid and refined tails below %.1g can be wrong by orders of magnitude", p.resolves))
	}
}
