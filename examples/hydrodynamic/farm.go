package main

import (
	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

const (
	load     = 0.7
	backlog  = 5
	black    = 4
	howDrawn = " (lines: the PDE; marks: 500 servers)"
)

// law is a law of sizes with mean 1, and its colour in every figure.
type law struct {
	name  string
	size  dist.Distribution
	color int
}

var (
	pareto125 = law{"Pareto 1.25", dist.Lomax{Shape: 1.25}, 1}
	pareto150 = law{"Pareto 1.5", dist.Lomax{Shape: 1.5}, 3}
	pareto225 = law{"Pareto 2.25", dist.Lomax{Shape: 2.25}, 0}
	pareto400 = law{"Pareto 4", dist.Lomax{Shape: 4}, 2}
	logNormal = law{"log-normal 0.33", dist.LogNormal{Sigma: 0.33}, 5}

	busy        = result.Key{Metric: result.Tail, Level: 1}
	virtualWait = result.Key{Metric: result.VirtualWait}
)

// farm is SQ(2) on 500 servers, each with some fresh jobs at time 0.
func farm(l law, start int, until float64) sim.System {
	return sim.System{
		Clusters:  []sim.Cluster{{Servers: 500}},
		Arrivals:  sim.Arrivals{Load: load},
		Size:      l.size,
		Policy:    policy.SQ{D: 2},
		Transient: &sim.Transient{Until: until, Start: start},
	}
}

// course is a farm solved at dense times and simulated at sparse ones.
type course struct {
	law
	dense, sparse     []float64
	solved, simulated result.Rows
}

func follow(l law, sys sim.System, opts sim.Options) course {
	until := sys.Transient.Until
	c := course{law: l, dense: study.Steps(0, until, 240), sparse: study.Steps(0, until, 20)}
	sys.Transient.At = c.dense
	c.solved = study.Solve(sys)
	sys.Transient.At = c.sparse
	c.simulated = study.Simulate(sys, opts)
	return c
}

func (c course) line(key result.Key) chart.Series {
	return chart.Series{Color: c.color, Points: study.OverTime(c.dense, c.solved, result.Fluid, key)}
}

func (c course) marks(key result.Key) chart.Series {
	return chart.Series{Name: c.name, Style: chart.Marks, Color: c.color, Points: study.OverTime(c.sparse, c.simulated, result.Simulation, key)}
}

func overTime(title, label string, series ...chart.Series) chart.Panel {
	return chart.Panel{Title: title, X: chart.Axis{Label: "time"}, Y: chart.Axis{Label: label}, Series: series}
}
