package fast

import (
	"math"
	"sort"
)

// advanceTwo is arrive for one or two draws in one cluster, over as many arrivals as have
// been drawn. It stops at one that finds long or full queues, and leaves that to arrive.
//
// Sorting an end into a row takes a branch that nothing can predict, and all that follows
// waits for it. So the rows are searched beforehand, for a few jobs at a time: so few that
// one seldom changes what another has found.
func (e *rowsLoop) advanceTwo(until float64) {
	candidates, draws := e.router.Ahead(), len(e.seen)
	times, sizes := e.Source.Ahead(len(candidates) / draws)
	times = times[:sort.SearchFloat64s(times, until)]
	done, together := 0, 2+e.Model.Servers/16
	for done < len(times) {
		some := times[done:min(len(times), done+together)]
		e.findPlaces(some, candidates[done*draws:])
		placed := e.takePlaces(some, sizes[done:], e.responses[done:])
		if placed == 0 {
			break
		}
		done += placed
	}
	jobs, sum := &e.Tallies[0], 0.0
	for _, response := range e.responses[:done] {
		sum += response
	}
	jobs.Response += sum
	jobs.Times.AddAll(e.responses[:done])
	jobs.Arrived, jobs.Finished, e.Events = jobs.Arrived+int64(done), jobs.Finished+int64(done), e.Events+2*int64(done)
	e.router.Skip(done)
	e.Source.Skip(done)
	if done < len(times) {
		e.arrive(e.Source.Arrival())
		e.Source.Pop()
	}
}

// findPlaces fills places with where in rows each job would go, if it were the next: at the
// first end that is past in either of its candidates' rows.
func (e *rowsLoop) findPlaces(times []float64, candidates []int) {
	same := e.Instant
	for i, now := range times {
		// An end is past if taking later from it sets the top bit.
		draws, stride, later := len(e.seen), e.width+1, math.Float64bits(same.Latest(now))+1
		first, second := candidates[i*draws]*stride, candidates[i*draws+draws-1]*stride
		if stride > 16 {
			half := int(16 &^ (((e.rows[first+15] - later) | (e.rows[second+15] - later)) >> 59))
			first, second = first+half, second+half
		}
		one, other := (*[16]uint64)(e.rows[first:first+16]), (*[16]uint64)(e.rows[second:second+16])
		n := 8 &^ (((one[7] - later) | (other[7] - later)) >> 60)
		n += 4 &^ (((one[n+3] - later) | (other[n+3] - later)) >> 61)
		n += 2 &^ (((one[n+1] - later) | (other[n+1] - later)) >> 62)
		n += 1 &^ (((one[n] - later) | (other[n] - later)) >> 63)
		e.places[uint8(i)] = second ^ (first^second)&int(int64(one[n]-later)>>63) + int(n)
	}
}

// takePlaces puts jobs where findPlaces says, and returns how many. It stops at one whose
// server has had a job since, or is too long or full.
func (e *rowsLoop) takePlaces(times, sizes, responses []float64) int {
	timePerSize, lastSlot, long := e.Model.TimePerSize[0], e.Model.Clusters[0].Slots-1, min(e.width, e.Model.Room[0])
	breaks, jobs := e.breaks[0], &e.Tallies[0]
	sizes, responses = sizes[:len(times)], responses[:len(times)]
	for i, now := range times {
		latest, place := math.Float64bits(e.Instant.Latest(now)), e.places[uint8(i)]
		length := place & e.width
		row := e.rows[place-length : place-length+e.width]
		if length >= long || row[length] > latest {
			return i
		}
		start := startAfter(row[lastSlot], math.Float64bits(now), latest)
		end := start + float64(sizes[i]*timePerSize)
		responses[i] = end - now
		jobs.Wait += start - now
		breaks[length] += now - insert(row, length, end)
	}
	return len(times)
}
