// Package crowd tests whether the durations in a log depend on how many requests were in flight.
// Work does not, and a wait does.
package crowd

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/lbsim/lbsim/internal/heap"
)

// Met returns the number of requests in flight that each met at its server, or in the
// whole farm if servers is nil. The arrivals are sorted. Requests of one stamp meet the
// same number, since a log has those in the order of their ends.
func Met(arrivals, latencies []float64, servers []int32) []int32 {
	type place struct {
		ends heap.Times
		at   float64
		met  int32
	}
	places := make([]place, 1)
	if servers != nil {
		places = make([]place, slices.Max(servers)+1)
	}
	met := make([]int32, len(arrivals))
	for i, now := range arrivals {
		own := &places[0]
		if servers != nil {
			own = &places[servers[i]]
		}
		for len(own.ends) > 0 && own.ends[0] <= now {
			own.ends.Pop()
		}
		if now-own.at > 1e-7 { // the same stamp but for rounding
			own.at, own.met = now, int32(len(own.ends))
		}
		met[i] = own.met
		own.ends.Push(now + latencies[i])
	}
	return met
}

// Rise compares the quarter of the requests that met the most in flight with the quarter that met the fewest.
type Rise struct {
	// Crowded and Lone are their sums of durations, and Variance is that of the difference.
	Crowded, Lone, Variance float64
}

// Ratio is the mean duration of the crowded quarter over that of the lone one.
func (r Rise) Ratio() float64 {
	if r.Crowded == r.Lone {
		return 1
	}
	return r.Crowded / r.Lone
}

// Above reports whether the ratio is over a bound, and is over 1 beyond noise.
func (r Rise) Above(bound float64) bool {
	return r.Ratio() > bound && r.Crowded-r.Lone > 4*math.Sqrt(r.Variance)
}

// Below is Above for a fall.
func (r Rise) Below(bound float64) bool { return Rise{r.Lone, r.Crowded, r.Variance}.Above(1 / bound) }

// fewestInQuarter is the requests that it takes to estimate a quarter's variance.
const fewestInQuarter = 10

// Compare ranks the requests within each of a number of stretches of the log, and within
// each class if classes is not nil, so that a drift with the hour or in the mix is no rise.
// A sudden change is one within its stretch, so the two most extreme stretches are left out.
func Compare(met []int32, durations []float64, classes []int32, stretches int) (r Rise) {
	rises := make([]Rise, stretches)
	for s := range stretches {
		byClass := map[int32][]int32{}
		for i := s * len(met) / stretches; i < (s+1)*len(met)/stretches; i++ {
			var class int32
			if classes != nil {
				class = classes[i]
			}
			byClass[class] = append(byClass[class], int32(i))
		}
		for _, class := range slices.Sorted(maps.Keys(byClass)) {
			rises[s].add(byClass[class], met, durations)
		}
	}
	if stretches > 2 {
		slices.SortFunc(rises, func(a, b Rise) int { return cmp.Compare(a.Ratio(), b.Ratio()) })
		rises = rises[1 : stretches-1]
	}
	for _, part := range rises {
		r = Rise{r.Crowded + part.Crowded, r.Lone + part.Lone, r.Variance + part.Variance}
	}
	return r
}

func (r *Rise) add(requests, met []int32, durations []float64) {
	quarter := len(requests) / 4
	if quarter < fewestInQuarter {
		return
	}
	// Ties are broken by a hash, since by time they would compare the early with the late.
	const golden = 0x9e3779b1
	slices.SortFunc(requests, func(a, b int32) int {
		return cmp.Or(cmp.Compare(met[a], met[b]), cmp.Compare(uint32(a)*golden, uint32(b)*golden))
	})
	sum := func(part []int32) float64 {
		values := make([]float64, quarter)
		for i, request := range part {
			values[i] = durations[request]
		}
		mean, variance := stat.MeanVariance(values, nil)
		r.Variance += variance * float64(quarter)
		return mean * float64(quarter)
	}
	r.Lone += sum(requests[:quarter])
	r.Crowded += sum(requests[len(requests)-quarter:])
}
