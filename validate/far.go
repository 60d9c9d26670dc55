package validate

import (
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/fluid"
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

// beyondQuartic returns the share of what many draws add that the 1/N² term overlooks too. That term has all of a cubic.
func (l *limitRows) beyondQuartic() float64 {
	draws := float64(slices.Max(append([]int{l.farm.Routing.Draws}, l.farm.Routing.ClusterDraws...)))
	return min(1, max(0, draws*(draws-3))/l.servers)
}
