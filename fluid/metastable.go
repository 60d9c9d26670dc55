package fluid

import (
	"context"
	"fmt"
	"math"
)

// Range is the loads at which a farm is metastable: calm from empty, and yet caught
// in a storm of retries for good once its queues are long. Where there are no such
// loads the two are equal: to the load from which there is no steady state, or with
// a buffer to +Inf.
type Range struct {
	Recovers float64 // below this load a storm always ends
	Tips     float64 // above this load there is no calm equilibrium
}

// nearestToFull is how near the search goes to a load of attempts of 1. A load of jobs
// that it misses there is within this share of one that it has seen.
const nearestToFull = 1e-3

// mostStormBuffer keeps the search quick, since a storm fills every level.
const mostStormBuffer = 10_000

// Metastable returns the range of a farm of one cluster. The farm's own rate plays no part.
func (f Farm) Metastable(ctx context.Context, c Client) (Range, error) {
	r, err := f.retrying(c)
	if err != nil {
		return Range{}, err
	}
	if len(r.farm.Clusters) > 1 {
		return Range{}, fmt.Errorf("%w: the metastable range needs equal servers, since a storm may hold only some clusters", ErrNotCovered)
	}
	if r.farm.Clusters[0].Buffer > mostStormBuffer {
		return Range{}, fmt.Errorf("%w: the metastable range needs a buffer of at most %d, or none", ErrTooLarge, mostStormBuffer)
	}
	s := &equilibriumCurve{retrying: r, capacity: r.farm.serviceRate(0) * float64(r.farm.Clusters[0].slots())}
	var found Range
	switch {
	case r.farm.Clusters[0].Buffer > 0:
		found = s.withBuffer(ctx)
	case c.Timeout == 0 || c.Retries == 0:
		found = Range{1, 1}
	default:
		found = s.withoutBuffer(ctx)
	}
	if s.err != nil {
		return Range{}, s.err
	}
	return found, nil
}

// equilibriumCurve maps a load of attempts to the load of jobs that sustains it. The
// equilibrium is stable where the curve rises, so the range lies between its turns.
type equilibriumCurve struct {
	retrying
	capacity float64 // attempts per server and unit time
	err      error   // the first
}

func (s *equilibriumCurve) jobs(ctx context.Context, load float64) float64 {
	if s.err != nil {
		return 0
	}
	var fails float64
	_, fails, s.err = s.at(ctx, load*s.capacity)
	return load / s.attempts(fails)
}

// scannedLoads returns loads from 0 to most that crowd towards 1, where queues change fastest.
func scannedLoads(most float64) []float64 {
	const ratio = 1.25
	var loads []float64
	for spare := 1.0; spare > nearestToFull; spare /= ratio {
		loads = append(loads, 1-spare)
	}
	loads = append(loads, 1-nearestToFull)
	for over := nearestToFull; 1+over < most; over *= ratio {
		loads = append(loads, 1+over)
	}
	return loads
}

// withoutBuffer has its storm beyond the capacity, where every attempt fails.
func (s *equilibriumCurve) withoutBuffer(ctx context.Context) Range {
	loads, recovers := scannedLoads(1), 1/float64(s.Retries+1)
	best, highest := 0, 0.0
	for i := 1; i < len(loads); i++ {
		jobs := s.jobs(ctx, loads[i])
		if jobs > highest {
			best, highest = i, jobs
		}
		if jobs/loads[i] <= max(highest, recovers) { // attempts only grow, so nothing later is higher
			break
		}
	}
	if best > 0 && best < len(loads)-1 {
		highest = max(highest, s.turn(ctx, loads[best-1], loads[best+1], 1))
	}
	return Range{Recovers: recovers, Tips: max(recovers, highest)}
}

// withBuffer has a second equilibrium for its storm, from where the curve rises again.
func (s *equilibriumCurve) withBuffer(ctx context.Context) Range {
	// By this load the servers are nearly full, so a curve that still rises goes on rising.
	const saturated = 4
	found := Range{math.Inf(1), math.Inf(1)}
	loads := scannedLoads(saturated * float64(s.Retries+2))
	before, falling := 0.0, false
	for i := 1; i < len(loads) && s.err == nil && (falling || loads[i] < saturated); i++ {
		jobs := s.jobs(ctx, loads[i])
		if !falling && jobs < before {
			falling = true
			found.Tips = max(before, s.turn(ctx, loads[i-2], loads[i], 1))
		} else if falling && jobs > before {
			found.Recovers = min(before, s.turn(ctx, loads[i-2], loads[i], -1))
			break
		}
		before = jobs
	}
	return found
}

// turn returns the curve's highest value between two loads, or with a sign of −1 its
// lowest, by golden sections.
func (s *equilibriumCurve) turn(ctx context.Context, low, high, sign float64) float64 {
	if low < 1 && high > 1 { // queues settle too slowly there, and the ends are near enough
		return sign * max(sign*s.jobs(ctx, low), sign*s.jobs(ctx, high))
	}
	left, right := high-(high-low)/math.Phi, low+(high-low)/math.Phi
	atLeft, atRight := sign*s.jobs(ctx, left), sign*s.jobs(ctx, right)
	for range 14 {
		if atLeft > atRight {
			high, right, atRight = right, left, atLeft
			left = high - (high-low)/math.Phi
			atLeft = sign * s.jobs(ctx, left)
		} else {
			low, left, atLeft = left, right, atRight
			right = low + (high-low)/math.Phi
			atRight = sign * s.jobs(ctx, right)
		}
	}
	return sign * max(atLeft, atRight)
}
