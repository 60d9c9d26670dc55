package main

import (
	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// changingLoad tries the slides' claim that the PDE holds for arrivals that vary in time.
func changingLoad(s study.Study) chart.Figure {
	const until = 40
	profiles := []struct {
		name    string
		profile dist.Profile
	}{
		{"a wave", dist.Sine{Amplitude: 0.6, Period: 20}},
		{"a surge", dist.Steps{Steps: []dist.Step{{Time: 10, Factor: 2}, {Time: 16, Factor: 1}}}},
	}
	length := result.Key{Metric: result.Queue}
	var top, bottom []chart.Panel
	for _, p := range profiles {
		offered := chart.Series{Name: "the load", Style: chart.Steps, Color: black}
		for _, t := range study.Steps(0, until, 800) {
			offered.Points = append(offered.Points, chart.Point{X: t, Y: load * p.profile.Factor(t)})
		}
		use := overTime(p.name, "load, and share of servers that are busy", offered)
		queue := overTime(p.name, "mean queue length")
		for _, l := range []law{pareto150, pareto225, logNormal} {
			sys := farm(l, 0, until)
			sys.Arrivals.Profile = p.profile
			c := follow(l, sys, sim.Options{Seed: 1, Replications: s.Size(200, 20)})
			use.Series = append(use.Series, c.line(busy), c.marks(busy))
			queue.Series = append(queue.Series, c.line(length), c.marks(length))
		}
		top = append(top, use)
		bottom = append(bottom, queue)
	}
	return chart.Figure{Title: "SQ(2) from empty, under a changing load" + howDrawn, Panels: append(top, bottom...), SameScales: true}
}
