package sim

import (
	"cmp"
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/internal/model"
)

// RecoverSizes fills in Sizes by taking the queueing out of Latencies. A logged latency
// includes the wait, so replaying it as a size would count the wait twice.
//
// It is given the number, from 0, of the server that did each job, and how many jobs
// each of them worked on at once. A job began at the later of its arrival and the end of
// that server's earliest slot. That holds for servers that take their jobs in order and
// at a constant speed, and needs times that are much finer than the sizes.
func (t *Trace) RecoverSizes(servers []int32, slots int) error {
	err := cmp.Or(fault.Between("slots", slots, 1, limit.Slots), (*model.Trace)(t).Check())
	if err != nil {
		return err
	}
	if t.Latencies == nil || len(servers) != len(t.Times) || slices.Min(servers) < 0 || slices.Max(servers) >= limit.ListedServers {
		return fault.At("server", "each of the %d jobs needs a latency, and a server numbered from 0", len(t.Times))
	}
	ends := make([]heap.Times, slices.Max(servers)+1)
	sizes := make([]float64, len(t.Times))
	for _, i := range t.orderOfService() {
		own, end := &ends[servers[i]], t.Times[i]+t.Latencies[i]
		if len(*own) < slots {
			sizes[i] = t.Latencies[i]
			own.Push(end)
			continue
		}
		wait := max(0, (*own)[0]-t.Times[i])
		// Rounded stamps can make a job end before the one ahead of it. The slot is not free any sooner for that.
		sizes[i] = max(0, t.Latencies[i]-wait)
		own.ReplaceFirst(max(end, (*own)[0]))
	}
	t.Sizes = sizes
	return nil
}

// orderOfService returns the jobs in order of arrival. Of those with one stamp, the quickest was served first.
func (t *Trace) orderOfService() []int32 {
	order := make([]int32, len(t.Times))
	for i := range order {
		order[i] = int32(i)
	}
	for from, to := 0, 0; from < len(order); from = to {
		for to < len(order) && t.Times[to] == t.Times[from] {
			to++
		}
		slices.SortStableFunc(order[from:to], func(a, b int32) int { return cmp.Compare(t.Latencies[a], t.Latencies[b]) })
	}
	return order
}
