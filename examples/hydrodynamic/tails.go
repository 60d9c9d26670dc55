package main

import (
	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// tails has the slides' panels (a) to (c) on the left, and (d) to (f) on the right.
func tails(s study.Study) chart.Figure {
	twoJobs := result.Key{Metric: result.Tail, Level: 2}
	left := overTime("busy servers", "share of servers")
	right := overTime("servers with at least 2 jobs", "share of servers")
	for _, l := range []law{pareto150, pareto225, logNormal} {
		c := follow(l, farm(l, 1, 10), sim.Options{Seed: 1, Replications: s.Size(1000, 50)})
		left.Series = append(left.Series, c.line(busy), c.marks(busy))
		right.Series = append(right.Series, c.line(twoJobs), c.marks(twoJobs))
	}
	const title = "SQ(2) at load 0.7, from one job at each server" + howDrawn
	return chart.Figure{Title: title, Panels: []chart.Panel{left, right}, SameScales: true}
}
