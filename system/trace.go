package system

import (
	"cmp"
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/internal/limit"
)

// Trace is a recorded list of jobs. Runs share it and do not change it.
type Trace struct {
	// Times begin at 0 or later and never decrease. Jobs of one time arrive in
	// order, each seeing the one before.
	Times []float64
	// Sizes has one size for each time. Nil draws them from the system's Size.
	Sizes []float64
	// Keys, if set, has the number of each job's key, from 0.
	Keys []int32
	// Classes, if set, has the number of each job's class among the system's, from 0. Nil draws them by share.
	Classes []int32
	// Outside, if set, has the time that each job spends away from any server, as with a
	// slow client. It is added to the job's response, and holds no slot.
	Outside []float64
	// Latencies, if set, has the response that was measured for each job. They change
	// nothing that is simulated, and give the rows of the method [result.Measured].
	Latencies []float64
	// Fitted is set if the sizes were found by fitting a log.
	Fitted *Fitted
}

// Check reports a trace that cannot be replayed.
func (t *Trace) Check() error {
	if len(t.Times) == 0 {
		return fault.At("time", "the trace has no jobs")
	}
	if t.Keys != nil && (len(t.Keys) != len(t.Times) || slices.Min(t.Keys) < 0) {
		return fault.At("key", "each of the %d jobs needs a key, numbered from 0", len(t.Times))
	}
	if err := cmp.Or(t.checkDurations("latency", t.Latencies), t.checkDurations("outside", t.Outside), t.checkDurations("size", t.Sizes)); err != nil {
		return err
	}
	before := 0.0
	for i, at := range t.Times {
		if !(at >= before && at <= limit.Scale) {
			return fault.At("time", "job %d arrives at %v, which is not from %v to %g", i+1, at, before, limit.Scale)
		}
		before = at
	}
	if t.Sizes != nil && slices.Max(t.Sizes) == 0 {
		return fault.At("size", "every job has size 0")
	}
	return nil
}

// checkDurations checks a column that the trace need not have.
func (t *Trace) checkDurations(key string, column []float64) error {
	if column != nil && len(column) != len(t.Times) {
		return fault.At(key, "there are %d values for %d times", len(column), len(t.Times))
	}
	for i, x := range column {
		if !(x >= 0 && x <= limit.Scale) {
			return fault.At(key, "job %d has %v, which is not from 0 to %g", i+1, x, limit.Scale)
		}
	}
	return nil
}

// RecoverSizes fills in Sizes by taking the queueing out of Latencies. A logged latency
// includes the wait, so replaying it as a size would count the wait twice.
//
// It is given the number, from 0, of the server that did each job, and how many jobs
// each of them worked on at once. A job began at the later of its arrival and the end of
// that server's earliest slot. That holds for servers that take their jobs in order and
// at a constant speed, and needs times that are much finer than the sizes.
func (t *Trace) RecoverSizes(servers []int32, slots int) error {
	err := cmp.Or(fault.Between("slots", slots, 1, limit.Slots), t.Check())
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
