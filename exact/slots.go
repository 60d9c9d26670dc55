package exact

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lbsim/lbsim/internal/fault"
)

// This file is about servers that work on several jobs at once. One of length n ends
// jobs at g(n) times the rate of a lone job.

// endless stands for a queue without end, whose g decides whether a server keeps up.
const endless = 1_000_000

func (c Cluster) slots() int { return max(c.Slots, 1) }

// slotted reports whether g is other than 1 anywhere.
func (c Cluster) slotted() bool { return c.Slots > 1 || c.Throughput != nil }

// throughput returns g at a length from 1.
func (c Cluster) throughput(length int, shared bool) float64 {
	if !shared || c.Throughput == nil {
		length = min(length, c.slots())
	}
	if c.Throughput == nil {
		return float64(length)
	}
	return c.Throughput.Total(length)
}

// departureRate returns the jobs, or pieces, that a server of some length ends per unit time.
func (f Farm) departureRate(c Cluster, length int) (float64, error) {
	g := c.throughput(length, f.Shared)
	if !(g > 0) || math.IsInf(g, 1) {
		return 0, fault.At("throughput", "must be a positive number, but is %v at n = %d", g, length)
	}
	return g * c.Speed * float64(f.Routing.Pieces) / f.Size.Moment(1), nil
}

// solveSlots solves one server with no buffer, as a chain of births and deaths. Under
// processor sharing that holds for any sizes (Kelly's symmetric queue).
func (f Farm) solveSlots(exponential bool) (Group, error) {
	c := f.Clusters[0]
	if !exponential && !f.Shared {
		return Group{}, fmt.Errorf("%w: under fifo, slots or a throughput need exponential sizes", ErrNotCovered)
	}
	service := f.Size.Moment(1) / c.Speed
	if load := f.Rate * service / c.throughput(endless, f.Shared); !(load >= 0 && load <= 1-1e-12) {
		return Group{}, fmt.Errorf("%w: some servers have a load of %.4g", ErrOverloaded, load)
	}
	chances, ratio, err := f.lengths()
	if err != nil {
		return Group{}, err
	}
	last := len(chances) - 1
	g := Group{Tails: make([]float64, last), offered: f.Rate, admitted: f.Rate}
	for n, tail := last, 0.0; n > 0; n-- {
		tail += chances[n]
		g.Tails[n-1] = tail
	}
	beyond := chances[last] * ratio / (1 - ratio)
	g.Queue = floats.Sum(g.Tails) + beyond
	g.waiting = floats.Sum(g.Tails[c.slots():]) + beyond
	g.Utilization = floats.Sum(g.Tails[:c.slots()]) / float64(c.slots())
	if c.Throughput == nil {
		g.times = unlimitedLine(f.Rate, service, c.slots(), chances[last])
	}
	g.extendTails(ratio)
	return g, nil
}

// lengths returns the chance of each length of a lone server. The last is that of all
// from there on, which fall by a ratio: exactly, or else they are negligible.
func (f Farm) lengths() (chances []float64, ratio float64, err error) {
	const (
		fewestVarying = 10_000 // lengths over which g may still dip
		logNegligible = -50
	)
	c := f.Clusters[0]
	varies := f.Shared && c.Throughput != nil
	logs, peak := []float64{0}, 0.0
	for n := 1; n <= c.slots() || varies && (n <= fewestVarying || ratio >= 1 || logs[n-1] > peak+logNegligible); n++ {
		if n > endless {
			return nil, 0, fmt.Errorf("%w: the queues get over %d jobs long", ErrTooLarge, endless)
		}
		rate, err := f.departureRate(c, n)
		if err != nil {
			return nil, 0, err
		}
		ratio = f.Rate / rate
		logs = append(logs, logs[n-1]+math.Log(ratio))
		peak = max(peak, logs[n])
	}
	logs[len(logs)-1] -= math.Log1p(-ratio)
	total := floats.LogSumExp(logs)
	for _, log := range logs {
		chances = append(chances, math.Exp(log-total))
	}
	return chances, ratio, nil
}

// checkSlots refuses what no cluster of a farm can have.
func (f Farm) checkSlots() error {
	if f.Routing.Pieces > 1 && slices.ContainsFunc(f.Clusters, Cluster.slotted) {
		return fmt.Errorf("%w: slots or a throughput need whole jobs, not pieces", ErrNotCovered)
	}
	for i, c := range f.Clusters {
		key := fmt.Sprintf("servers.%d.", i)
		_, err := f.departureRate(c, c.slots())
		err = cmp.Or(fault.Between(key+"slots", c.Slots, 0, cmp.Or(c.Buffer, endless)), fault.NotNegative(key+"weight", c.Weight), err)
		if err != nil {
			return err
		}
	}
	return nil
}
