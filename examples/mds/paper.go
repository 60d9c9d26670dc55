package main

import (
	"context"

	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/fluid"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

const (
	horizon = 10
	steps   = 100 // of a diffusion path, as in the paper
)

// code is one cell of the paper's tables, with what the paper printed there.
type code struct {
	l, k      int
	coverage  [3]float64 // percent, for each of the figures
	run, path float64    // seconds
}

var codes = []code{
	{2, 1, [3]float64{95.1, 97.1, 95.2}, 22.6, 0.29},
	{3, 1, [3]float64{96.3, 100, 94.8}, 23.8, 0.50},
	{4, 1, [3]float64{97.7, 100, 94.8}, 25.4, 0.79},
	{5, 1, [3]float64{95.9, 100, 95.4}, 19.2, 0.79},
	{3, 2, [3]float64{96.5, 94.9, 94.7}, 39.1, 2.4},
	{4, 2, [3]float64{95.3, 95.6, 92.9}, 38.0, 3.7},
	{5, 2, [3]float64{95.6, 100, 94.9}, 33.1, 4.6},
	{4, 3, [3]float64{96.8, 96.7, 96.8}, 44.5, 6.0},
	{5, 3, [3]float64{97.5, 96.4, 95.1}, 45.5, 10.0},
	{5, 4, [3]float64{97.1, 95.0, 94.8}, 57.4, 16.3},
}

// figure is the subject of one of the paper's tables of coverage.
type figure struct {
	name, title string
	level       int // of the tail that gives it; 0 is the mean queue
}

var figures = []figure{
	{"empty", "the number of empty queues", 1},
	{"long", "the number of queues of over 5 jobs", 6},
	{"mean", "the mean queue length", 0},
}

// keys returns the rows, at the horizon, of the figure and of the share of runs inside its band.
func (f figure) keys() (value, coverage result.Key) {
	value = result.Key{Metric: result.Tail, Group: result.All, Level: f.level, Time: result.Some(horizon)}
	coverage = value
	coverage.Metric = result.CoverageTail
	if f.level == 0 {
		value.Metric, coverage.Metric = result.Queue, result.CoverageQueue
	}
	return value, coverage
}

func farm(s study.Study, l, k int) sim.System {
	return sim.System{
		Clusters:  []sim.Cluster{{Servers: s.Size(10_000, 2000)}},
		Arrivals:  sim.Arrivals{Load: 0.9},
		Policy:    policy.MDS{L: l, K: k},
		Transient: &sim.Transient{Until: horizon},
	}
}

// diffusion returns the maker of a farm's diffusion paths, and where the tails are in their states.
func diffusion(sys sim.System) (*fluid.Diffusion, fluid.Layout) {
	ctx := context.Background()
	model, layout, err := study.Must(validate.FluidFarm(sys)).Model(ctx, horizon)
	study.Check(err)
	return study.Must(model.Diffusion(ctx, study.Steps(0, horizon, steps))), layout
}
