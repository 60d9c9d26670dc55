package fluid

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Layout says where a farm's tails are in the state of its [Model]: level by level,
// one cluster after another. A cluster with no buffer is cut off at a level that
// almost no server reaches.
//
// A policy's model may append coordinates of its own, such as tokens per server, to [Layout.Start].
type Layout struct {
	farm   Farm
	levels []int // of each cluster
	first  []int // the first coordinate of each cluster, and then their number
	// starts has an entry for each coordinate of a level, whose sum is its tail: the
	// chance that a service begins in that phase.
	starts []float64
	own    []float64 // the start of the coordinates that a policy's model has after the tails
}

// newLayout keeps depths[i] levels of cluster i, or its buffer if that is less.
func newLayout(f Farm, depths []int, starts []float64) Layout {
	l := Layout{farm: f, levels: slices.Clone(depths), first: []int{0}, starts: starts}
	for i, c := range f.Clusters {
		if c.Buffer > 0 {
			l.levels[i] = min(l.levels[i], c.Buffer)
		}
		l.first = append(l.first, l.first[i]+l.levels[i]*len(starts))
	}
	return l
}

// Clusters returns the clusters, with shares that sum to 1.
func (l Layout) Clusters() []Cluster { return slices.Clone(l.farm.Clusters) }

// Levels returns the highest level of a cluster. An arrival cannot go beyond it.
func (l Layout) Levels(cluster int) int { return l.levels[cluster] }

// Tail returns the share of a cluster that has at least n jobs in the state s.
func (l Layout) Tail(s []float64, cluster, n int) (share float64) {
	switch {
	case n <= 0:
		return 1
	case n > l.levels[cluster]:
		return 0
	}
	for _, x := range s[l.index(cluster, n):l.index(cluster, n+1)] {
		share += x
	}
	return share
}

// Queue returns the mean jobs per server in the state s.
func (l Layout) Queue(s []float64) (jobs float64) {
	for i, c := range l.farm.Clusters {
		for _, x := range s[l.first[i]:l.first[i+1]] {
			jobs += c.Share * x
		}
	}
	return jobs
}

// Model returns the model in which single jobs arrive at the farm's rate, and each
// joins a server of some cluster and length with the chance that join gives. A job
// that joins a full server is lost. Servers work as the farm says, with their
// slots and throughput; a model that is made in another way is refused for those.
func (l Layout) Model(join func(s []float64, cluster, length int) float64) (Model, error) {
	if len(l.starts) > 1 {
		return Model{}, fmt.Errorf("%w: a policy of your own needs exponential sizes", ErrNotCovered)
	}
	var jumps []Jump
	departures := l.departures()
	for i, c := range l.farm.Clusters {
		for n := 1; n <= l.levels[i]; n++ {
			service := c.Share * departures[i][n]
			jumps = append(jumps,
				Jump{l.Move(i, n, +1), func(t float64, s []float64) float64 { return l.farm.rateAt(t) * join(s, i, n-1) }},
				Jump{l.Move(i, n, -1), func(_ float64, s []float64) float64 { return service * (l.Tail(s, i, n) - l.Tail(s, i, n+1)) }})
		}
	}
	m, err := FromJumps(l.Start(), jumps)
	m.knowsSlots = true
	return m, err
}

// Move returns the [Jump.Move] by which some servers of a cluster reach level n,
// or leave it if their number is negative.
func (l Layout) Move(cluster, n, servers int) map[int]float64 {
	return map[int]float64{l.index(cluster, n): float64(servers) / l.farm.Clusters[cluster].Share}
}

// ArrivalRate returns the arrivals per server and unit time at t.
func (l Layout) ArrivalRate(t float64) float64 { return l.farm.rateAt(t) }

// ServiceRate returns the jobs that a busy server of a cluster ends per unit time, if it
// has one slot and no throughput.
func (l Layout) ServiceRate(cluster int) float64 { return l.farm.serviceRate(cluster) }

// Start returns the state at time 0.
func (l Layout) Start() []float64 {
	s := append(make([]float64, l.tailCount()), l.own...)
	for i, levels := range l.levels {
		for n, tail := range l.farm.startTails(i, levels) {
			floats.ScaleTo(s[l.index(i, n+1):l.index(i, n+2)], tail, l.starts)
		}
	}
	return s
}

// filled returns the state in which each server of a cluster has the same jobs.
func (l Layout) filled(jobs func(cluster int) int) []float64 {
	s := append(make([]float64, l.tailCount()), l.own...)
	for i, levels := range l.levels {
		for n := 1; n <= min(levels, jobs(i)); n++ {
			copy(s[l.index(i, n):], l.starts)
		}
	}
	return s
}

func (l Layout) tailCount() int { return l.first[len(l.levels)] }

func (l Layout) size() int { return l.tailCount() + len(l.own) }

func (l Layout) index(cluster, n int) int { return l.first[cluster] + (n-1)*len(l.starts) }

// cut reports whether a cluster's levels end before its buffer does.
func (l Layout) cut(cluster int) bool { return l.levels[cluster] != l.farm.Clusters[cluster].Buffer }

// byLength returns a zeroed table by cluster and length, from 0 to one beyond the last level.
func (l Layout) byLength() [][]float64 {
	table := make([][]float64, len(l.levels))
	for i, levels := range l.levels {
		table[i] = make([]float64, levels+2)
	}
	return table
}
