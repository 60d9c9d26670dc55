package main

import (
	"fmt"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// storage compares codes that all store each file twice over. (2, 1) is replication.
func storage(s study.Study) chart.Figure {
	metrics := []result.Metric{result.Response, result.ResponseP99}
	panels := []chart.Panel{
		{Title: "the mean", X: chart.Axis{Label: "load"}, Y: chart.Axis{Label: "response", Log: true}},
		{Title: "the 99th percentile", X: chart.Axis{Label: "load"}, Y: chart.Axis{Label: "response", Log: true}},
	}
	for color, k := range []int{1, 2, 4, 10} {
		name := fmt.Sprintf("(%d, %d) code", 2*k, k)
		if k == 1 {
			name = "two replicas"
		}
		var lines, marks [2][]chart.Point
		for _, load := range study.Steps(0.05, 0.95, 36) {
			solved := study.Solve(twiceOver(k, load))
			for i, metric := range metrics {
				lines[i] = append(lines[i], study.Point(load, solved, result.Fluid, result.Key{Metric: metric}))
			}
		}
		// Pieces are k times as small as files, so the farm settles k times as soon.
		opts := sim.Options{Seed: 1, Replications: 10, Warmup: 150 / float64(k), Length: float64(s.Size(400, 30)) / float64(k)}
		for _, load := range study.Steps(0.1, 0.9, 4) {
			simulated := study.Simulate(twiceOver(k, load), opts)
			for i, metric := range metrics {
				marks[i] = append(marks[i], study.Point(load, simulated, result.Simulation, result.Key{Metric: metric}))
			}
		}
		for i := range panels {
			panels[i].Series = append(panels[i].Series,
				chart.Series{Color: color, Points: lines[i]},
				chart.Series{Name: name, Style: chart.Marks, Color: color, Points: marks[i]})
		}
	}
	const title = "Replication against coding at twice the storage (lines: the limit; marks: 1,000 servers)"
	return chart.Figure{Title: title, Panels: panels, SameScales: true}
}

func twiceOver(k int, load float64) sim.System {
	return sim.System{
		Clusters: []sim.Cluster{{Servers: 1000}},
		Arrivals: sim.Arrivals{Load: load},
		Policy:   policy.MDS{L: 2 * k, K: k},
	}
}
