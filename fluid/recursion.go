package fluid

import (
	"fmt"

	"gonum.org/v1/gonum/floats"
)

// mostLevels bounds the depth of a fixed point that is found level by level.
const mostLevels = 1 << 20

// recursion returns each cluster's tails at the fixed point, where one level gives
// the next. That reaches depths that no ODE could. Otherwise it returns nil.
func (f Farm) recursion() ([][]float64, error) {
	r := f.Routing
	if r.Custom != nil {
		return nil, nil
	}
	if len(f.Clusters) == 1 && r.Draws == 0 {
		r.Draws = r.ClusterDraws[0]
	}
	if r.Draws == r.Pieces { // no choice, so every server is on its own
		tails := make([][]float64, len(f.Clusters))
		for i, chance := range f.drawChances() {
			c := f.Clusters[i]
			var err error
			tails[i], err = loneServer(f.Rate*float64(r.Pieces)*chance/c.Share/f.serviceRate(i), f.batchTail(), c.Buffer)
			if err != nil {
				return nil, err
			}
		}
		return tails, nil
	}
	if len(f.Clusters) > 1 || f.Clusters[0].Buffer > 0 || f.Batch != nil {
		return nil, nil
	}
	chosen := excess(r.Draws, r.Draws-r.Pieces, 1)
	var tails []float64
	for tail := 1.0; len(tails) < 3 || tails[len(tails)-3] > negligible; {
		tail = f.Rate * chosen.at(tail) / f.serviceRate(0)
		tails = append(tails, tail)
	}
	return [][]float64{tails}, nil
}

// loneServer returns the tails of a queue with some arrivals per service. The
// flow down from each length equals the flow of batches up to it or past it.
func loneServer(arrivals float64, batchTail []float64, buffer int) ([]float64, error) {
	load := arrivals * floats.Sum(batchTail)
	if buffer == 0 && load > 1-1e-12 {
		return nil, fmt.Errorf("%w: some servers have a load of %.4g and no buffer, so there is no steady state", ErrNoFixedPoint, load)
	}
	mass := []float64{1}
	for n := 1; buffer == 0 || n <= buffer; n++ {
		if n > mostLevels {
			return nil, fmt.Errorf("%w: the queues get over %d jobs long", ErrTooLarge, mostLevels)
		}
		flow := 0.0
		for ahead, chance := range batchTail[:min(n, len(batchTail))] {
			flow += arrivals * chance * mass[n-1-ahead]
		}
		mass = append(mass, flow)
		if flow > 1e100 {
			floats.Scale(1e-100, mass)
		}
		if load < 1 && n > 2 && flow*float64(len(batchTail)) < negligible/1000 {
			break
		}
	}
	for n := len(mass) - 2; n >= 0; n-- {
		mass[n] += mass[n+1]
	}
	floats.Scale(1/mass[0], mass)
	return mass[1:], nil
}
