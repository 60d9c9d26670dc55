package core

import (
	"gonum.org/v1/gonum/floats"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/system"
)

// bursts is the rate of one replication's bursty arrivals, as a profile that is drawn as
// a clock walks forward through it.
type bursts struct {
	system.Bursts
	profile dist.Profile // a further factor, or nil
	rand    *dist.Stream
	scale   float64
	state   int
	leaves  float64
}

func newBursts(a system.Arrivals, rand *dist.Stream) *bursts {
	b := &bursts{Bursts: *a.Bursts, profile: a.Profile, rand: rand}
	cycle := floats.Sum(b.Stays)
	b.scale = cycle / floats.Dot(b.Stays, b.Factors)
	for u := rand.Float64() * cycle; b.state < len(b.Stays)-1 && u >= b.Stays[b.state]; b.state++ {
		u -= b.Stays[b.state]
	}
	b.leaves = b.Stays[b.state] * rand.ExpFloat64()
	return b
}

// NextBreak implements dist.Profile. It moves on to the state at t.
func (b *bursts) NextBreak(t float64) float64 {
	for b.leaves <= t {
		b.state = (b.state + 1) % len(b.Stays)
		b.leaves += b.Stays[b.state] * b.rand.ExpFloat64()
	}
	if b.profile == nil {
		return b.leaves
	}
	return min(b.leaves, b.profile.NextBreak(t))
}

// Factor implements dist.Profile, for times before the last break that was returned.
func (b *bursts) Factor(t float64) float64 {
	factor := b.scale * b.Factors[b.state]
	if b.profile != nil {
		factor *= b.profile.Factor(t)
	}
	return factor
}
