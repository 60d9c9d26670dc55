package validate

import (
	"context"
	"fmt"

	"github.com/lbsim/lbsim/fluid"
	"github.com/lbsim/lbsim/internal/traits"
	"github.com/lbsim/lbsim/sim"
)

// Storms is the range of loads at which a large farm like a system is metastable.
type Storms struct {
	fluid.Range
	Load float64 // the system's own, of first attempts
}

// Metastable returns the loads between which the system's retries can keep up a storm
// that would not start by itself. If theory cannot say, the error wraps [ErrNoTheory].
func Metastable(ctx context.Context, sys sim.System) (Storms, error) {
	sys, err := sys.Resolve()
	if err != nil {
		return Storms{}, err
	}
	if sys.Client == nil || sys.Client.Retries == 0 {
		return Storms{}, fmt.Errorf("%w: a metastable range needs client.retries", ErrNoTheory)
	}
	farm, client, err := retriedFarm(sys)
	if err != nil {
		return Storms{}, fmt.Errorf("%w: %w", ErrNoTheory, err)
	}
	loads, err := farm.Metastable(ctx, client)
	if beyondLimit(err) {
		return Storms{}, fmt.Errorf("%w: %w", ErrNoTheory, err)
	} else if err != nil {
		return Storms{}, err
	}
	return Storms{Range: loads, Load: sys.Arrivals.Rate * sys.Sizes().Moment(1) / traits.Capacity(sys.Clusters)}, nil
}

// Warning says in words what the range means at the system's load. It is empty for a farm that always recovers.
func (s Storms) Warning() string {
	switch {
	case s.Load <= s.Recovers:
		return ""
	case s.Load <= s.Tips:
		return fmt.Sprintf("this farm is metastable: at a load of %.3g it is calm from empty, but once its queues are longer than the timeout, retries keep them so; "+
			"it always recovers below a load of %.3g, and in a large farm the calm state vanishes at %.3g (a small one tips sooner)", s.Load, s.Recovers, s.Tips)
	case s.Recovers < s.Tips:
		return fmt.Sprintf("at a load of %.3g a storm of retries starts by itself and never ends: this farm is metastable from a load of %.3g, "+
			"and has no calm state above %.3g", s.Load, s.Recovers, s.Tips)
	}
	return fmt.Sprintf("at a load of %.3g the retries outgrow the servers, as they do at any load above %.3g", s.Load, s.Tips)
}
