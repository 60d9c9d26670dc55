package fluid

import "slices"

// Figure is one quantity in a farm of N servers. The mean of many runs is
// Limit + Shift/N, and one run at one instant has the variance Variance/N.
type Figure struct {
	Limit, Shift, Variance float64
	// Shift2/N² is the mean's next term. See [Farm.SecondOrder].
	Shift2 float64
}

// over returns the expansion of a ratio of two means.
func (f Figure) over(g Figure) Figure {
	r := Figure{Limit: f.Limit / g.Limit}
	r.Shift = (f.Shift - r.Limit*g.Shift) / g.Limit
	r.Shift2 = (f.Shift2 - r.Limit*g.Shift2 - r.Shift*g.Shift) / g.Limit
	return r
}

// Occupancy is how full a group of servers is.
type Occupancy struct {
	Queue Figure   // mean jobs per server
	Full  Figure   // share of servers with a full buffer
	Tails []Figure // Tails[n-1] is the share with at least n jobs
	// Utilization is the share of all slots that are in use.
	Utilization Figure
}

// Snapshot is a farm at one time, or on average.
type Snapshot struct {
	Occupancy // of the whole farm
	Clusters  []Occupancy
	// VirtualWait is the mean work at the server that an arrival would pick. It is
	// given where jobs go whole to the shortest of some draws from the whole farm,
	// and servers have no slots or throughput.
	VirtualWait float64
}

// span is a run of coordinates with one weight.
type span struct {
	from, to int
	weight   float64
}

// figure returns a weighted sum of coordinates.
func (s State) figure(spans ...span) (f Figure) {
	for _, a := range spans {
		for i := a.from; i < a.to; i++ {
			f.Limit += a.weight * s.Limit[i]
			if s.Shift != nil {
				f.Shift += a.weight * s.Shift[i]
			}
			if s.shift2 != nil {
				f.Shift2 += a.weight * s.shift2[i]
			}
			if s.Covariance == nil {
				continue
			}
			for _, b := range spans {
				for _, w := range s.Covariance[i][b.from:b.to] {
					f.Variance += a.weight * b.weight * w
				}
			}
		}
	}
	f.Limit, f.Variance = max(f.Limit, 0), max(f.Variance, 0)
	return f
}

func (l Layout) snapshot(s State) Snapshot {
	shot := Snapshot{Clusters: make([]Occupancy, len(l.levels))}
	shares := make([]float64, len(l.levels))
	for i, c := range l.farm.Clusters {
		shares[i] = c.Share
		shot.Clusters[i] = l.occupancy(s, i, []float64{1})
	}
	shot.Occupancy = shot.Clusters[0]
	if len(shares) > 1 {
		shot.Occupancy = l.occupancy(s, 0, shares)
	}
	return shot
}

// occupancy weighs together the clusters from first on.
func (l Layout) occupancy(s State, first int, weights []float64) Occupancy {
	o := Occupancy{Tails: make([]Figure, slices.Max(l.levels[first:first+len(weights)]))}
	var whole, full, busy, level []span
	slots := 0.0
	for j, w := range weights {
		slots += w * float64(l.farm.Clusters[first+j].slots())
	}
	for j, w := range weights {
		i := first + j
		whole = append(whole, span{l.first[i], l.first[i+1], w})
		busy = append(busy, span{l.first[i], l.index(i, min(l.levels[i], l.farm.Clusters[i].slots())+1), w / slots})
		if !l.cut(i) {
			full = append(full, span{l.index(i, l.levels[i]), l.first[i+1], w})
		}
	}
	o.Queue, o.Full, o.Utilization = s.figure(whole...), s.figure(full...), s.figure(busy...)
	for n := range o.Tails {
		level = level[:0]
		for j, w := range weights {
			if i := first + j; n < l.levels[i] {
				level = append(level, span{l.index(i, n+1), l.index(i, n+2), w})
			}
		}
		o.Tails[n] = s.figure(level...)
	}
	return o
}
