package fluid

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/lbsim/lbsim/fluid/internal/ode"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/result"
)

// Course is a farm over a period.
type Course struct {
	// Snapshots has one entry for each time asked for.
	Snapshots []Snapshot
	// Average is the time average over the period. It has no variances and no virtual wait.
	Average Snapshot
	// Loss is the share of the period's jobs that were lost.
	Loss float64
	// Refined says whether the figures have their shifts and variances.
	Refined bool
	// Error estimates the largest numerical error of a figure from the PDE, as a
	// share of any figure above 1. It is zero for an ODE, whose error is near 1e-9.
	Error   float64
	Notices result.Notices
}

// mostBandWork bounds the steps times the squared coordinates of a band: about
// twenty seconds. Derivatives in closed form afford eight times that.
const mostBandWork = 4e7

// mostFigures bounds the snapshots times the levels that a course holds: about 2 GB with their rows.
const mostFigures = 4e6

var errShallow = errors.New("the cut-off level was reached")

// Evolve follows the farm from time 0 to until, with snapshots at some increasing times.
func (f Farm) Evolve(ctx context.Context, until float64, at []float64) (*Course, error) {
	f, err := f.resolve()
	err = cmp.Or(err, fault.Positive("until", until), checkTimes(at))
	if err != nil {
		return nil, err
	}
	if at[len(at)-1] > until {
		return nil, fault.At("at", "%v is after the end", at[len(at)-1])
	}
	if f.needsPDE() {
		return f.evolvePDE(ctx, until, at)
	}
	sys, steps, err := f.deepEnough(ctx, until)
	if errors.Is(err, ErrTooLarge) && !f.exponential() && f.checkGeneral() == nil { // a very short phase makes the ODE stiff
		return f.evolvePDE(ctx, until, at)
	} else if err != nil {
		return nil, err
	}
	c, n := new(Course), sys.size()
	work := float64(n*n) * float64(steps) * (1 + float64(len(f.batchTail())/8))
	switch {
	case float64(n/len(sys.starts))*float64(len(at)) > mostFigures:
		return nil, fmt.Errorf("%w: snapshots × levels are over the limit of %.0e", ErrTooLarge, mostFigures)
	case sys.model.Noise == nil:
	case n > mostBand:
		c.Notices = append(c.Notices, tooDeep(n))
	case work > 8*mostBandWork || work > mostBandWork && sys.model.chain == nil:
		sys.model.Noise = nil
		c.Notices = append(c.Notices, result.LeftOut.Warning("the CLT band and the 1/N term are left out: %d coordinates over %d steps would take too long", n, steps))
	default:
		c.Refined = true
		n *= 2
	}
	y, integral, arrivals := make([]float64, n), make([]float64, n), 0.0
	err = sys.model.follow(ctx, until, at,
		func(y []float64) { c.Snapshots = append(c.Snapshots, sys.snapshot(sys.model.unpack(y))) },
		func(s *ode.Stepper) error {
			s.Quadrature(y, func(t, weight float64) {
				floats.AddScaled(integral, weight/until, y)
				arrivals += weight * f.rateAt(t)
				c.Loss += weight * sys.lossRate(t, y[:sys.size()])
			})
			return nil
		})
	if err != nil {
		return nil, err
	}
	c.Average = sys.Layout.snapshot(sys.model.unpack(integral))
	if arrivals > 0 {
		c.Loss /= arrivals
	}
	return c, nil
}

// lossRate returns the arrivals per server and unit time, times the share of their jobs that is lost.
func (sys *system) lossRate(t float64, s []float64) float64 {
	buffered := false
	for i := range sys.levels {
		buffered = buffered || !sys.cut(i)
	}
	switch {
	case !buffered:
		return 0
	case sys.loss != nil:
		return sys.farm.rateAt(t) * sys.loss(s)
	}
	// Of a model that shows only its drift: what neither stays nor is served.
	growth := make([]float64, len(s))
	sys.model.drift(t, s, growth)
	kept := sys.Queue(growth)
	for i := range sys.levels {
		kept += sys.served(i, sys.occupancy(State{Limit: s}, i, []float64{1}).Tails).Limit
	}
	return max(0, sys.farm.rateAt(t)-kept/floats.Sum(sys.farm.batchTail()))
}

// Model returns the farm's ODE, deep enough for the times up to until, and where
// its tails are. The model has scratch space, so it serves one goroutine at a time.
func (f Farm) Model(ctx context.Context, until float64) (Model, Layout, error) {
	f, err := f.resolve()
	err = cmp.Or(err, fault.Positive("until", until))
	if err != nil {
		return Model{}, Layout{}, err
	}
	sys, _, err := f.deepEnough(ctx, until)
	if err != nil {
		return Model{}, Layout{}, err
	}
	sys.model.chain, sys.model.builtIn = nil, false
	return sys.model, sys.Layout, nil
}

// deepEnough returns the smallest system that loses no mass up to until, and the
// steps that its limit takes.
func (f Farm) deepEnough(ctx context.Context, until float64) (*system, int, error) {
	if pace := f.Rate + f.serviceRate(0); f.Profile == nil && pace*until > mostWork/10 {
		return nil, 0, fmt.Errorf("%w: the period holds %.2g events for each server", ErrTooLarge, pace*until)
	}
	if crowding := f.crowding(); crowding > mostCrowding && crowding*f.serviceRate(0)*until > 100*mostCrowding {
		return nil, 0, tooCrowded(crowding)
	}
	for depths := f.firstDepths(); ; {
		if float64(depths[0])*float64(len(depths)) > mostFigures {
			return nil, 0, fmt.Errorf("%w: the queues get over %d jobs long", ErrTooLarge, depths[0]/2)
		}
		sys, err := f.system(depths)
		if err != nil {
			return nil, 0, err
		}
		if err := sys.checkPhaseWork(until); err != nil {
			return nil, 0, err
		}
		sys.model.Noise = nil
		peak, steps := sys.Start(), 0
		err = sys.model.follow(ctx, until, nil, nil, func(s *ode.Stepper) error {
			for i, x := range s.Y {
				peak[i] = max(peak[i], x)
			}
			steps, depths = s.Steps, sys.deepened(peak)
			if depths != nil {
				return errShallow
			}
			return nil
		})
		if err == nil {
			sys, err = f.system(sys.trimmed(peak))
			return sys, steps, err
		} else if !errors.Is(err, errShallow) {
			return nil, 0, err
		}
	}
}
