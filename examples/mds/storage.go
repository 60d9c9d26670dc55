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
	load := chart.Axis{Label: "load"}
	panels := []chart.Panel{{X: load, Y: chart.Axis{Label: "mean response", Log: true}}, {X: load, Y: chart.Axis{Label: "99th percentile of the response", Log: true}}}
	for color, k := range []int{1, 2, 4, 10} {
		name := fmt.Sprintf("(%d, %d) code", 2*k, k)
		if k == 1 {
			name = "two replicas"
		}
		lines, marks := make([][]chart.Point, 2), make([][]chart.Point, 2)
		for i, x := range study.Steps(0.05, 0.95, 36) {
			sys := sim.System{Clusters: []sim.Cluster{{Servers: 1000}}, Arrivals: sim.Arrivals{Load: x}, Policy: policy.MDS{L: 2 * k, K: k}}
			solved, simulated := study.Solve(sys), result.Rows(nil)
			if i%8 == 2 {
				simulated = study.Simulate(sys, sim.Options{Seed: 1, Replications: 10, Warmup: 150 / float64(k), Length: float64(s.Size(400, 30)) / float64(k)})
			}
			for j, metric := range []result.Metric{result.Response, result.ResponseP99} {
				if lines[j] = append(lines[j], study.Point(x, solved, result.Fluid, result.Key{Metric: metric})); simulated != nil {
					marks[j] = append(marks[j], study.Point(x, simulated, result.Simulation, result.Key{Metric: metric}))
				}
			}
		}
		for j := range panels {
			panels[j].Series = append(panels[j].Series,
				chart.Series{Color: color, Points: lines[j]}, chart.Series{Name: name, Style: chart.Marks, Color: color, Points: marks[j]})
		}
	}
	return chart.Figure{Title: "Replication against coding at twice the storage (lines: the limit; marks: 1,000 servers)", Panels: panels}
}
