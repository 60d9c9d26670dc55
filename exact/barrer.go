package exact

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/lbsim/lbsim/internal/fault"
)

// Impatient is an M/M/1 queue that refuses a job which has waited for MaxWait (Barrer, "Queuing with Impatient Customers and Ordered Service").
type Impatient struct{ Rate, Service, MaxWait float64 }

// Shed is the steady state of an [Impatient] queue.
type Shed struct {
	Loss, Utilization float64
	Wait              float64 // of the jobs that are served
	Jobs              float64 // present, those that will be refused too
}

// Solve goes by the wait that an arrival is offered. In mean services, its density is ρe^(−(1−ρ)x) up
// to the limit τ, times the chance that the server is idle. Beyond τ nothing joins, so it falls as e^−x.
func (q Impatient) Solve() (Shed, error) {
	if err := cmp.Or(fault.Positive("rate", q.Rate), fault.Positive("service", q.Service), fault.Positive("max_wait", q.MaxWait)); err != nil {
		return Shed{}, err
	}
	load, limit := q.Rate*q.Service, q.MaxWait/q.Service
	// All chances are scaled by the highest density, and the integrals cut where that has died away.
	peak, reach := max(0, (load-1)*limit), min(limit, 50/math.Abs(1-load))
	from := 0.0
	if load > 1 {
		from = limit - reach
	}
	density := func(x float64) float64 { return load * math.Exp((load-1)*x-peak) }
	const points = 100
	idle, lost := math.Exp(-peak), density(limit)
	served := idle + quad.Fixed(density, from, from+reach, points, nil, 0)
	waited := quad.Fixed(func(x float64) float64 { return x * density(x) }, from, from+reach, points, nil, 0)
	all := served + lost
	return Shed{Loss: lost / all, Utilization: 1 - idle/all, Wait: q.Service * waited / served, Jobs: load * (waited + served + limit*lost) / all}, nil
}
