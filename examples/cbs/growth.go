package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// growth is Figure 3, with a last panel that measures how the runs close in.
func growth(s study.Study) chart.Figure {
	f := chart.Figure{Title: "Figure 3: the fast cluster's servers with at least 2 jobs, as the farm grows", SameScales: true}
	key := tail("fast", 2)
	atEnd := key
	atEnd.Time = result.Some(horizon)
	predicted := chart.Series{Name: "predicted spread", Color: 2}
	measured := chart.Series{Name: "spread of the runs", Style: chart.Marks, Color: 2}
	for _, servers := range []int{50, 150, 500, 1500, 5000} {
		sys := farm(servers, 0.25, policy.Delay)
		c := follow(s, sys, horizon)
		sys.Transient = &sim.Transient{Until: horizon, At: c.dense}
		one := study.Simulate(sys, sim.Options{Seed: 2, Replications: 1})
		band := study.OverTime(c.dense, c.solved, result.CLT, key)
		for i := range band {
			band[i].Low = max(band[i].Low, 0) // a normal law reaches below zero, and a share does not
		}
		f.Panels = append(f.Panels, chart.Panel{
			Title: fmt.Sprint(servers, " servers"),
			X:     chart.Axis{Label: "time"},
			Y:     chart.Axis{Label: "share of servers"},
			Series: []chart.Series{
				{Name: "95% band of one run", Style: chart.Band, Points: band},
				{Name: "one run", Style: chart.Steps, Color: 1, Points: study.OverTime(c.dense, one, result.Simulation, key)},
				{Name: "the limit", Points: c.limit(key)},
				{Name: "mean of the runs", Style: chart.Marks, Points: c.mean(key)},
			},
		})
		byTheory, _ := c.solved.Find(result.CLT, atEnd)
		byRuns, _ := c.simulated.Find(result.Simulation, atEnd)
		predicted.Points = append(predicted.Points, chart.Point{X: float64(servers), Y: byTheory.SD.Value})
		measured.Points = append(measured.Points, deviation(float64(servers), byRuns.SD.Value, c.runs))
	}
	f.Panels = append(f.Panels, chart.Panel{
		Title:  "The spread at time 100",
		X:      chart.Axis{Label: "servers", Log: true},
		Y:      chart.Axis{Label: "standard deviation of the share", Log: true},
		Series: []chart.Series{predicted, measured},
	})
	return f
}

// deviation returns the standard deviation of some near-normal runs as a point at x, with its 95% interval.
func deviation(x, sd float64, runs int) chart.Point {
	chi := distuv.ChiSquared{K: float64(runs - 1)}
	end := func(p float64) float64 { return sd * math.Sqrt(chi.K/chi.Quantile(p)) }
	return chart.Point{X: x, Y: sd, Low: end(0.975), High: end(0.025)}
}
