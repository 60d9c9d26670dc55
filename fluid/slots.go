package fluid

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lbsim/lbsim/fluid/internal/erlang"
	"github.com/lbsim/lbsim/internal/fault"
)

// This file is about servers that work on several jobs at once. One of length n ends
// jobs at g(n) times the rate of a lone job.

// endless stands for a queue without end, whose g decides whether a server keeps up.
const endless = 1_000_000

func (c Cluster) slots() int { return max(c.Slots, 1) }

// slotted reports whether g is other than 1 anywhere.
func (f Farm) slotted() bool {
	return f.hasThroughput() || slices.ContainsFunc(f.Clusters, func(c Cluster) bool { return c.Slots > 1 })
}

func (f Farm) hasThroughput() bool {
	return slices.ContainsFunc(f.Clusters, func(c Cluster) bool { return c.Throughput != nil })
}

// throughput returns g at a length from 1.
func (f Farm) throughput(cluster, length int) float64 {
	c := f.Clusters[cluster]
	switch {
	case c.Throughput == nil:
		return float64(min(length, c.slots()))
	case f.Shared:
		return c.Throughput.Total(length)
	}
	return c.Throughput.Total(min(length, c.slots()))
}

// checkThroughput tries g at the lengths up to a last.
func (f Farm) checkThroughput(cluster, last int) error {
	for n := 1; n <= last && f.Clusters[cluster].Throughput != nil; n++ {
		if g := f.throughput(cluster, n); !(g > 0 && finite(g)) {
			return fault.At(fmt.Sprintf("servers.%d.throughput", cluster), "must be a positive number, but is %v at n = %d", g, n)
		}
	}
	return nil
}

// varyingDepth returns the length up to which a cluster's g is looked at for a fall.
func (f Farm) varyingDepth(cluster int) int {
	c := f.Clusters[cluster]
	if f.Shared && c.Throughput != nil {
		return min(cmp.Or(c.Buffer, c.slots()+128), endless)
	}
	return c.slots()
}

// falls reports whether more jobs can slow a cluster's server down. A crowd can then
// keep itself up, as an equilibrium of its own.
func (f Farm) falls(cluster int) bool {
	for n := 2; n <= f.varyingDepth(cluster); n++ {
		if f.throughput(cluster, n) < f.throughput(cluster, n-1)*(1-1e-12) {
			return true
		}
	}
	return false
}

// departures returns the jobs that a server ends per unit time, by cluster and length.
func (l Layout) departures() [][]float64 {
	rates := l.byLength()
	for i, levels := range l.levels {
		lone := l.farm.serviceRate(i)
		for n := 1; n <= levels; n++ {
			rates[i][n] = lone * l.farm.throughput(i, n)
		}
	}
	return rates
}

// served returns the jobs that a cluster ends per unit time, over all the farm's servers.
func (l Layout) served(cluster int, tails []Figure) (jobs Figure) {
	lone, below := l.farm.Clusters[cluster].Share*l.farm.serviceRate(cluster), 0.0
	for n, tail := range tails {
		g := l.farm.throughput(cluster, n+1)
		jobs.Limit += lone * (g - below) * tail.Limit
		jobs.Shift += lone * (g - below) * tail.Shift
		jobs.Shift2 += lone * (g - below) * tail.Shift2
		below = g
	}
	return jobs
}

// slowerInSlots returns the weight of the jobs that take longer than t, given that of
// those behind each number of others. Let every slot tick at the rate of a service. A
// job waits for some ticks, and from then on each is its own with the chance 1/slots.
func slowerInSlots(behind []float64, slots int, rate, t float64) (slower float64) {
	c := float64(slots)
	ticks := c * rate * max(t, 0)
	if ticks > 4*float64(len(behind))+1000*c {
		return 0 // too small for a float64
	}
	// chances[k] is first that k ticks have not come yet, which is sure at the last.
	chances := make([]float64, len(behind)+int(ticks+10*math.Sqrt(ticks))+50)
	erlang.Unfinished(chances, c*rate, t)
	unfinished, next := 1.0, 1.0
	for k, chance := range slices.Backward(chances) {
		unfinished = next/c + (1-1/c)*unfinished
		chances[k], next = unfinished, chance
	}
	for ahead, weight := range behind {
		slower += weight * chances[max(0, ahead-slots+1)]
	}
	return slower
}

// trap looks, where every server is on its own, for a length that a server so seldom
// passes that a run sees only one side of it. It returns a warning, or "".
func (f Farm) trap() string {
	const seldom, matters = 1e-4, 1e-6
	if f.Routing.Draws != 1 {
		return ""
	}
	for i, chance := range f.drawChances() {
		work := f.Rate * floats.Sum(f.batchTail()) * chance / f.Clusters[i].Share / f.serviceRate(i)
		// The logarithms of the chances of a length, of the likeliest before the valley, and of its floor.
		var here, peak, floor float64
		for n := 1; n <= f.varyingDepth(i); n++ {
			here += math.Log(work / f.throughput(i, n))
			if floor-peak < math.Log(seldom) && floor-here < math.Log(seldom) && here-peak > math.Log(matters) {
				return fmt.Sprintf("a server of cluster %d has two equilibria, since its throughput falls: it stays very long below or above "+
					"some length under %d; the theory is the mean over both, which a run may never see", i+1, n)
			}
			floor = min(floor, here)
			if here > peak {
				peak, floor = here, here
			}
		}
	}
	return ""
}
