package fluid

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// mostLevels bounds the depth of a fixed point that is found level by level.
const mostLevels = 1 << 20

// recursion returns each cluster's tails at the fixed point, where one level gives
// the next. That reaches depths that no ODE could. Otherwise it returns nil.
func (f Farm) recursion() ([][]float64, error) {
	r := f.Routing
	if r.Custom != nil || f.Spill {
		return nil, nil
	}
	if len(f.Clusters) == 1 && r.Draws == 0 {
		r.Draws = r.ClusterDraws[0]
	}
	if r.Draws == r.Pieces { // no choice, so every server is on its own
		tails := make([][]float64, len(f.Clusters))
		for i, chance := range f.drawChances() {
			var err error
			tails[i], err = f.loneServer(i, f.Rate*float64(r.Pieces)*chance/f.Clusters[i].Share/f.serviceRate(i))
			if err != nil {
				return nil, err
			}
		}
		return tails, nil
	}
	if len(f.Clusters) > 1 || f.Clusters[0].Buffer > 0 || f.slotted() {
		return nil, nil
	}
	chosen := excess(r.Draws, r.Draws-r.Pieces, 1)
	if f.Batch != nil {
		tails, err := batchTails(f.Rate/f.serviceRate(0), f.batchTail(), chosen)
		return [][]float64{tails}, err
	}
	var tails []float64
	for tail := 1.0; len(tails) < 3 || tails[len(tails)-3] > negligible; {
		tail = f.Rate * chosen.at(tail) / f.serviceRate(0)
		tails = append(tails, tail)
	}
	return [][]float64{tails}, nil
}

func checkDepth(levels, batch int) error {
	if levels > mostLevels || float64(levels)*float64(batch) > mostRecursionWork {
		return fmt.Errorf("%w: the queues get over %d jobs long", ErrTooLarge, levels-1)
	}
	return nil
}

// batchTails returns the tails of equal servers with no buffer, and some batches per
// service. Jobs leave the places from n up as fast as they are put there. A batch that
// joins a length of n−1 or more puts all of its jobs there, and any other its overhang.
func batchTails(arrivals float64, batchTail []float64, chosen binomialMean) ([]float64, error) {
	batch := len(batchTail)
	overhang := floats.CumSum(make([]float64, batch), reversed(batchTail)) // [j]: the mean jobs beyond the first batch−1−j
	var tails, joined []float64
	for above := 1.0; len(tails) < 3 || tails[len(tails)-3] > negligible; {
		if err := checkDepth(len(tails), batch); err != nil {
			return nil, err
		}
		reach := min(len(joined), batch-1)
		tail := arrivals * (above*overhang[batch-1] + floats.Dot(joined[len(joined)-reach:], overhang[batch-1-reach:batch-1]))
		below := chosen.at(tail)
		tails, joined = append(tails, tail), append(joined, above-below)
		above = below
	}
	return tails, nil
}

func reversed(list []float64) []float64 {
	out := slices.Clone(list)
	slices.Reverse(out)
	return out
}

// loneServer returns the tails of a queue with some arrivals per service. The
// flow down from each length equals the flow of batches up to it or past it.
func (f Farm) loneServer(cluster int, arrivals float64) ([]float64, error) {
	batchTail, buffer := f.batchTail(), f.Clusters[cluster].Buffer
	work := arrivals * floats.Sum(batchTail)
	load := work / f.throughput(cluster, cmp.Or(buffer, endless))
	if buffer == 0 && !(load >= 0 && load <= 1-1e-12) {
		return nil, fmt.Errorf("%w: some servers have a load of %.4g and no buffer, so there is no steady state", ErrNoFixedPoint, load)
	}
	mass, peak := []float64{1}, 1.0
	varying := f.varyingDepth(cluster)
	for n := 1; buffer == 0 || n <= buffer; n++ {
		if err := checkDepth(n, len(batchTail)); err != nil {
			return nil, err
		}
		flow := 0.0
		for ahead, chance := range batchTail[:min(n, len(batchTail))] {
			flow += arrivals * chance * mass[n-1-ahead]
		}
		g := f.throughput(cluster, n)
		mass = append(mass, flow/g)
		peak = max(peak, mass[n])
		if peak > 1e100 {
			floats.Scale(1/peak, mass)
			peak = 1
		}
		if work < g && n > max(2, varying) && mass[n]*float64(len(batchTail)) < peak*negligible/1000 {
			break
		}
	}
	if err := f.checkThroughput(cluster, len(mass)-1); err != nil {
		return nil, err
	}
	for n := len(mass) - 2; n >= 0; n-- {
		mass[n] += mass[n+1]
	}
	floats.Scale(1/mass[0], mass)
	return mass[1:], nil
}
