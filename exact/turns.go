package exact

import (
	"fmt"
	"math"

	"github.com/lbsim/lbsim/exact/internal/erlang"
)

// solveTurns solves round robin. Each of N servers gets every Nth arrival, so it is an E_N/M/1 queue.
func (f Farm) solveTurns(exponential bool) ([]Group, error) {
	switch {
	case !exponential:
		return nil, fmt.Errorf("%w: round robin needs exponential sizes", ErrNotCovered)
	case len(f.batches()) > 1:
		return nil, fmt.Errorf("%w: round robin is not solved with batches", ErrNotCovered)
	}
	servers := float64(f.servers())
	var groups []Group
	for _, c := range f.Clusters {
		service := c.Speed / f.Size.Moment(1)
		load := f.Rate / servers / service
		switch {
		case c.Buffer > 0:
			return nil, fmt.Errorf("%w: round robin is not solved with a buffer", ErrNotCovered)
		case c.slotted():
			return nil, fmt.Errorf("%w: round robin is not solved with slots or a throughput", ErrNotCovered)
		case load > 1-1e-12:
			return nil, fmt.Errorf("%w: some servers have a load of %.4g", ErrOverloaded, load)
		}
		idle := findsIdle(servers, load)
		busy, rate := 1-idle, f.Rate*float64(c.Servers)/servers
		g := Group{Tails: []float64{load}, Queue: load / idle, Utilization: load, offered: rate, admitted: rate}
		g.waiting = busy * g.Queue
		g.extendTails(busy)
		g.times = erlang.Mixture{{Rate: service * idle, Joined: []float64{rate}, Load: busy}} // the response is exponential
		groups = append(groups, g)
	}
	return groups, nil
}

// findsIdle returns the chance x that a job finds its server idle: the root above 0 of
// 1 − x = (1 + x/(Nρ))^−N. It bisects, in a form that keeps its digits as x nears 0.
func findsIdle(servers, load float64) float64 {
	low, high := 0.0, 1.0
	for range 100 {
		x := (low + high) / 2
		if math.Log1p(-x)+servers*math.Log1p(x/(servers*load)) > 0 {
			low = x
		} else {
			high = x
		}
	}
	return high
}
