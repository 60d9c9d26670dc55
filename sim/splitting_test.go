package sim_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

func rareFarm() sim.System {
	return sim.System{Clusters: []sim.Cluster{{Servers: 38, Buffer: 4}}, Arrivals: sim.Arrivals{Rate: 5}, Policy: policy.SQ{}}
}

func splitOptions() sim.Options {
	return sim.Options{PrecisionOf: result.Loss, Precision: 0.3, Replications: 2, Warmup: 30, Length: 100}
}

func runForLoss(t *testing.T, sys sim.System, opts sim.Options) (*result.Result, result.Row) {
	t.Helper()
	res, err := sim.Run(t.Context(), sys, opts)
	if err != nil {
		t.Fatal(err)
	}
	row, _ := res.Rows.Find(result.Simulation, result.Key{Metric: result.Loss})
	return res, row
}

func TestSplittingMeetsExactValues(t *testing.T) {
	erlangB := 1.0
	for n := 1.0; n <= 20; n++ {
		erlangB = 3 * erlangB / (n + 3*erlangB)
	}
	oneQueue := func(load float64) float64 { return (1 - load) * math.Pow(load, 20) / (1 - math.Pow(load, 21)) }
	for name, c := range map[string]struct {
		sys  sim.System
		want float64
	}{
		"one long queue": {rareFarm(), 9.898e-10}, // from the exact chain
		"a full farm":    {sim.System{Clusters: []sim.Cluster{{Servers: 20, Buffer: 1}}, Arrivals: sim.Arrivals{Rate: 3}, Policy: policy.JSQ{}}, erlangB},
		"queues apart": {
			sim.System{Clusters: []sim.Cluster{{Servers: 30, Buffer: 20}, {Servers: 10, Speed: 0.9, Buffer: 20}}, Arrivals: sim.Arrivals{Rate: 12}, Policy: policy.Random{}},
			0.75*oneQueue(0.3) + 0.25*oneQueue(0.3/0.9),
		},
	} {
		opts := splitOptions()
		opts.Warmup = 100
		res, row := runForLoss(t, c.sys, opts)
		if res.Effort[0].Split == 0 || !row.Low.Valid || row.High.Value > 1.1*row.Value || math.Abs(row.Value-c.want) > 4*row.StdErr.Value {
			t.Errorf("%s: got %+v, want %g to 10%%", name, row, c.want)
		}
	}
}

// No exact chain has all of these, so a long count is the reference. The run that splits is too short to count.
func TestSplittingMeetsCounting(t *testing.T) {
	clusters := []sim.Cluster{{Servers: 3, Slots: 2, Buffer: 4}, {Servers: 2, Speed: 2, Buffer: 5, Weight: 3}}
	for _, c := range []struct {
		policy policy.Policy
		load   float64
		spill  bool
	}{{policy.Random{Weighted: true}, 0.2, true}, {policy.SQ{Distinct: true}, 0.2, false}, {policy.CBS{}, 0.45, true}} {
		arrivals := sim.Arrivals{Load: c.load, Batch: map[int]float64{1: 0.8, 3: 0.2}, Spill: c.spill}
		sys := sim.System{Clusters: clusters, Arrivals: arrivals, Policy: c.policy}
		_, counted := runForLoss(t, sys, sim.Options{Replications: 20, Warmup: 30, Length: 1e4})
		opts := splitOptions()
		opts.Length = 0.5
		res, split := runForLoss(t, sys, opts)
		if res.Effort[0].Split == 0 || !counted.Low.Valid || math.Abs(split.Value-counted.Value) > 4*math.Hypot(split.StdErr.Value, counted.StdErr.Value) {
			t.Errorf("%T: split %+v, counted %+v", c.policy, split, counted)
		}
	}
}

func TestSplittingIsTheSameOnAnyWorkers(t *testing.T) {
	opts := splitOptions()
	opts.Workers = 1
	one, _ := runForLoss(t, rareFarm(), opts)
	opts.Workers = 3
	three, _ := runForLoss(t, rareFarm(), opts)
	if !reflect.DeepEqual(one, three) {
		t.Errorf("one worker gave %+v, and three %+v", one, three)
	}
}

func TestSplittingKeepsToItsLimits(t *testing.T) {
	opts := splitOptions()
	opts.MaxEvents = 1e6
	res, row := runForLoss(t, rareFarm(), opts)
	if e := res.Effort[0]; row.Low.Valid || e.Stopped != result.StopMaxEvents || e.Events > opts.MaxEvents || !e.LossBound.Valid {
		t.Errorf("out of events: got %+v and %+v", row, e)
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	opts = splitOptions()
	opts.Progress = func(p sim.Progress) {
		if p.Planned > opts.Replications {
			cancel()
		}
	}
	if _, err := sim.Run(ctx, rareFarm(), opts); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled while splitting: got %v", err)
	}
}

func TestLossBoundAllowsForClumps(t *testing.T) {
	sys := rareFarm()
	sys.Size = dist.Deterministic{Mean: 1}
	single, _ := runForLoss(t, sys, splitOptions())
	if !single.Notices.Has(result.Bounded) {
		t.Errorf("the notices are %q", single.Notices)
	}
	// One batch in a million loses nearly all of its thousand jobs, and the run meets none.
	sys.Arrivals.Batch = map[int]float64{1: 1 - 1e-6, 1000: 1e-6}
	opts := splitOptions()
	opts.Length = 2e4
	res, row := runForLoss(t, sys, opts)
	if bound := res.Effort[0].LossBound; row.Low.Valid || !bound.Valid || bound.Value < 996e-6 {
		t.Errorf("got %+v with the bound %v, and the loss is about 996e-6", row, bound)
	}
}
