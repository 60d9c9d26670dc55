package fit

import (
	"cmp"
	"slices"

	"github.com/lbsim/lbsim/internal/heap"
)

// requests is a log, with its requests sorted out by server.
type requests struct {
	Log
	byServer [][]int32 // in the order in which they were served
	meanStay float64
	// ignored marks the requests that failed fast. They met no queue, and say nothing of their sizes.
	ignored []bool
	failing []int32
	// peak is the most requests that any server surely held at once.
	peak int
}

func newRequests(log Log) *requests {
	r := &requests{Log: log, byServer: make([][]int32, slices.Max(log.Servers)+1), ignored: make([]bool, len(log.Arrivals))}
	for i, server := range log.Servers {
		r.byServer[server] = append(r.byServer[server], int32(i))
	}
	r.meanStay, _ = meanAndVariance(log.Stays)
	for _, own := range r.byServer {
		// Of those with one stamp, the quickest was served first.
		slices.SortStableFunc(own, func(a, b int32) int {
			return cmp.Or(cmp.Compare(r.Arrivals[a], r.Arrivals[b]), cmp.Compare(r.Stays[a], r.Stays[b]))
		})
		r.peak = max(r.peak, r.peakOf(own))
	}
	r.findFailing()
	return r
}

func (r *requests) failed(i int32) bool { return r.Failed != nil && r.Failed[i] }

// peakOf returns the most of some requests that were in flight together, whatever the rounding.
func (r *requests) peakOf(own []int32) int {
	var ends heap.Times
	peak := 1
	for _, i := range own {
		for len(ends) > 0 && ends[0] <= r.Arrivals[i]+2.5*r.Tick {
			ends.Pop()
		}
		ends.Push(r.Arrivals[i] + r.Stays[i])
		peak = max(peak, len(ends))
	}
	return peak
}

// A server fails fast if a tenth of its requests fail within a quarter of the usual time, which is
// far more than at the others. So does one that is so quick with all of them that it cannot have done the work.
const (
	quickFailure = 0.25
	tooQuick     = 0.05
	fewestQuick  = 20
)

func (r *requests) findFailing() {
	var stays, shares []float64
	for _, own := range r.byServer {
		if stay := r.stayOf(own); stay > 0 {
			stays = append(stays, stay)
		}
	}
	if len(r.byServer) < 2 || stays == nil {
		return
	}
	usual := median(stays)
	quick := func(i int32) bool { return r.failed(i) && r.Stays[i] < quickFailure*usual }
	counts := make([]int, len(r.byServer))
	for server, own := range r.byServer {
		for _, i := range own {
			if quick(i) {
				counts[server]++
			}
		}
		shares = append(shares, float64(counts[server])/float64(max(1, len(own))))
	}
	least := slices.Min(shares)
	for server, own := range r.byServer {
		idle := len(own) >= fewestQuick && r.stayOf(own) < tooQuick*usual
		if !idle && (counts[server] < fewestQuick || shares[server] < 0.1+2*least) {
			continue
		}
		r.failing = append(r.failing, int32(server))
		for _, i := range own {
			r.ignored[i] = idle || quick(i)
		}
	}
}

// stayOf returns the mean stay of those of some requests that succeeded, or 0.
func (r *requests) stayOf(own []int32) float64 {
	sum, n := 0.0, 0
	for _, i := range own {
		if !r.failed(i) {
			sum, n = sum+r.Stays[i], n+1
		}
	}
	return sum / float64(max(1, n))
}

// median returns the middle value, or the higher of two. It sorts them.
func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

// spell is a run of one server's requests, in their order.
type spell struct {
	server          int32
	requests        []int32
	arrivals, stays []float64
}

func (r *requests) spellOf(server int, own []int32) spell {
	s := spell{server: int32(server), requests: make([]int32, 0, len(own)), arrivals: make([]float64, 0, len(own)), stays: make([]float64, 0, len(own))}
	for _, i := range own {
		if !r.ignored[i] {
			s.requests, s.arrivals, s.stays = append(s.requests, i), append(s.arrivals, r.Arrivals[i]), append(s.stays, r.Stays[i])
		}
	}
	return s
}

// mostScored is how many requests it takes to choose among models.
const mostScored = 50_000

// sample returns the spells by which models are scored. Of a long log, half are the most crowded,
// since those tell most, and the others are spread over the rest.
func (r *requests) sample() (spells []spell) {
	type run struct {
		server, peak int
		own          []int32
	}
	var runs []run
	for server, own := range r.byServer {
		length := max(2500, 50*r.peak)
		if len(r.Arrivals) <= mostScored {
			length = mostScored
		}
		for part := range slices.Chunk(own, length) {
			runs = append(runs, run{server, r.peakOf(part), part})
		}
	}
	slices.SortStableFunc(runs, func(a, b run) int { return b.peak - a.peak })
	taken, stride := 0, 1
	for i := 0; i < len(runs) && taken < mostScored; i += stride {
		spells = append(spells, r.spellOf(runs[i].server, runs[i].own))
		if taken += len(runs[i].own); taken >= mostScored/2 {
			stride = 1 + 2*max(0, len(r.Arrivals)-mostScored)/mostScored
		}
	}
	return spells
}
