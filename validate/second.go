package validate

import (
	"math"

	"github.com/lbsim/lbsim/fluid"
	"github.com/lbsim/lbsim/result"
)

// This file says what the terms in 1/N leave, and whether the second is worth having.

// useSecond makes the 1/N² term the reference if it leaves less than the first alone.
// The series is asymptotic, so in a small farm a further term can make it worse.
func (l *limitRows) useSecond(steady *fluid.Steady) {
	l.second = steady.Refined2 && l.refined
	l.bySecond = l.second && l.beyondSecond(steady.Occupancy, l.servers) < l.beyondFirst(steady.Occupancy, l.servers)
	if steady.WhyNotRefined2 != "" {
		l.tell(result.LeftOut.Note("the 1/N² term is left out: %s", steady.WhyNotRefined2))
	}
}

// termSizes sums the sizes of the 1/N term, v, and of the 1/N² term, w, over the tails.
func (l *limitRows) termSizes(o fluid.Occupancy) (v, w float64) {
	for _, tail := range o.Tails {
		v += math.Abs(tail.Shift) / l.servers
		w += math.Abs(tail.Shift2) / (l.servers * l.servers)
	}
	return v, w
}

// beyondFirst returns what the 1/N term leaves in a group of some servers.
//
// That is of the order v², or w if it is known and larger. The factor 5 covers the exact
// chains that the tests compare with. The term can also vanish by accident, hence the floor.
// Distinct draws add a part of the opposite sign to it, and so a floor that counts the pairs of draws.
func (l *limitRows) beyondFirst(o fluid.Occupancy, servers float64) float64 {
	v, w := l.termSizes(o)
	return max(5*v*v, w) + 1/(servers*servers) + l.distinctPairs()/(l.servers*l.servers)
}

// distinctPairs returns the pairs among a job's draws that must differ.
func (l *limitRows) distinctPairs() float64 {
	if r := l.farm.Routing; r.Distinct {
		return float64(r.Draws*(r.Draws-1)) / 2
	}
	return 0
}

// beyondSecond returns what the 1/N² term leaves. Were the terms geometric the next would
// be w²/v, but their ratios grow. The rest is for terms that vanish by accident.
func (l *limitRows) beyondSecond(o fluid.Occupancy, servers float64) float64 {
	v, w := l.termSizes(o)
	next := 1.5 * w
	if 4*w < 1.5*v {
		next = 4 * w * w / v
	}
	return next + v*v*v + w/servers + 2/(servers*servers*servers)
}
