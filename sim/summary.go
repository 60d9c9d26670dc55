package sim

import (
	"github.com/lbsim/lbsim/internal/hist"
)

// summary is all that one replication leaves behind. Every engine fills the same
// one, and its size does not grow with the length of the run.
type summary struct {
	Span      float64     // the measured time
	Area      [][]float64 // by cluster and level from 1: the integral of the servers with at least that many jobs
	Drift     float64     // steady state: mean jobs in the second half of the span less the first
	Jobs      []tally     // by part
	Empty     []float64   // pools: the time with no job at all, and then with none of each class
	Snapshots []snapshot
	Events    int64
}

// snapshot is the state at one instant.
type snapshot struct {
	Count       [][]int // by cluster and level from 1: the servers with at least that many jobs
	VirtualWait float64
}

// tally sums up measured jobs.
type tally struct {
	Arrived, Lost, Finished int64
	Response, Wait          float64 // sums
	Times                   hist.Histogram
	// Joined replaces Times where jobs have no times of their own: by cluster, how
	// many joined each length.
	Joined [][]int64
}

func (t *tally) finish(response, wait float64) {
	t.Finished++
	t.Response += response
	t.Wait += wait
	if !t.Times.TryAdd(response) {
		t.Times.Add(response)
	}
}

// merge adds other's jobs.
func (t *tally) merge(other *tally) {
	t.Arrived += other.Arrived
	t.Lost += other.Lost
	t.Finished += other.Finished
	t.Response += other.Response
	t.Wait += other.Wait
	t.Times.Merge(&other.Times)
	t.Joined = extend(t.Joined, len(other.Joined))
	for c, joined := range other.Joined {
		t.Joined[c] = addInto(t.Joined[c], joined)
	}
}

// extend returns list with at least n entries, the new ones zero.
func extend[T any](list []T, n int) []T {
	if n <= len(list) {
		return list
	}
	return append(list, make([]T, n-len(list))...)
}

// addInto adds terms to sums, entry by entry, and makes sums longer if needed.
func addInto[T int | int64 | float64](sums, terms []T) []T {
	sums = extend(sums, len(terms))
	for i, x := range terms {
		sums[i] += x
	}
	return sums
}

func sum[T int | int64 | float64](lists ...[]T) (total T) {
	for _, list := range lists {
		for _, x := range list {
			total += x
		}
	}
	return total
}
