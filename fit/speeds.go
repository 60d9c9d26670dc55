package fit

import (
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/lists"
)

// A speed is other than 1 if it is that many standard errors away, and by that share.
const (
	speedErrors = 4
	leastSpeed  = 0.05
)

type sum struct{ n, total, squares float64 }

func (s *sum) add(x float64) { s.n, s.total, s.squares = s.n+1, s.total+x, s.squares+x*x }

func (s *sum) mean() float64 { return s.total / s.n }

// speedsOf returns each server's speed, given the sums of its sizes, and how many are not 1.
func speedsOf(sums []sum) (speeds []float64, unequal int) {
	speeds = slices.Repeat([]float64{1}, len(sums))
	var means []float64
	var spread sum // of a size over its server's mean
	for _, s := range sums {
		if s.n >= fewestQuick && s.total > 0 {
			means = append(means, s.mean())
			spread.n, spread.squares = spread.n+s.n, spread.squares+s.squares/(s.mean()*s.mean())
		}
	}
	if len(means) < 2 {
		return speeds, 0
	}
	variance := max(0, spread.squares/spread.n-1)
	differs := func(s sum, usual float64) bool {
		noise := math.Sqrt(variance * (1/s.n + 1/spread.n))
		return s.n >= fewestQuick && s.total > 0 && math.Abs(math.Log(usual/s.mean())) > max(leastSpeed, speedErrors*noise)
	}
	slices.Sort(means)
	middle := means[(len(means)-1)/2]
	var ordinary sum // those that are like the median server give its mean size with less noise
	for _, s := range sums {
		if !differs(s, middle) {
			ordinary.n, ordinary.total = ordinary.n+s.n, ordinary.total+s.total
		}
	}
	for server, s := range sums {
		if differs(s, middle) && differs(s, ordinary.mean()) {
			speeds[server] = math.Ceil(1000*ordinary.mean()/s.mean()) / 1000
			unequal++
		}
	}
	return speeds, unequal
}

// read returns what the whole log means under a model, and the share of its requests that the model has no slot for.
func (r *requests) read(m Model) (reading Reading, overtaken float64) {
	sizes := make([]float64, len(r.Arrivals))
	var rec recovery
	for server, own := range r.byServer {
		s := r.spellOf(server, own)
		rec.run(m, s)
		for k, i := range s.requests {
			sizes[i] = max(0, rec.sizes[k])
			if rec.sizes[k] <= -2*r.Tick && s.stays[k] > 2*r.Tick && !r.failed(i) {
				overtaken++
			}
		}
	}
	speeds := r.speedsBeside(sizes)
	for i, server := range r.Servers {
		sizes[i] *= speeds[server]
	}
	r.fillIgnored(sizes)
	return Reading{Model: m, Endless: m.Slots == endless.Slots, Sizes: sizes, Speeds: speeds}, overtaken / float64(len(sizes))
}

// speedsBeside holds each size against those of its own stretch of the log, since servers
// that come and go may have met other traffic. The second round knows which of those were slow.
func (r *requests) speedsBeside(sizes []float64) []float64 {
	speeds, length := slices.Repeat([]float64{1}, len(r.byServer)), max(1000, 2*len(sizes)/100)
	for range 2 {
		var stretches []sum
		for i, size := range sizes {
			if stretches = lists.Extend(stretches, i/length+1); !r.ignored[i] {
				stretches[i/length].add(size * speeds[r.Servers[i]])
			}
		}
		sums := make([]sum, len(speeds))
		for i, size := range sizes {
			if usual := stretches[i/length].mean(); !r.ignored[i] && usual > 0 {
				sums[r.Servers[i]].add(size / usual)
			}
		}
		speeds, _ = speedsOf(sums)
	}
	return speeds
}

// fillIgnored gives each request that failed fast the size of an ordinary one. Those are taken from all
// over the log, since a large one that came twice in a row would make a burst.
func (r *requests) fillIgnored(sizes []float64) {
	const stride = 0x9e3779b1
	if r.failing == nil {
		return
	}
	var ordinary []float64
	for i, size := range sizes {
		if !r.ignored[i] {
			ordinary = append(ordinary, size)
		}
	}
	for i := range sizes {
		if r.ignored[i] {
			sizes[i] = ordinary[uint64(i)*stride%uint64(len(ordinary))]
		}
	}
}
