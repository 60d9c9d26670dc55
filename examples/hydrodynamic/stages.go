package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// staged is a farm whose jobs go through several stages. It has 1,000 servers.
type staged struct {
	name     string
	clusters []sim.Cluster
	policy   policy.Policy
}

var stagedFarms = []staged{
	{"SQ(2), equal servers", []sim.Cluster{{Servers: 1000}}, policy.SQ{D: 2}},
	{
		"CBS, the paper's two clusters, cost x",
		[]sim.Cluster{{Servers: 400, Speed: 0.5, Buffer: 5}, {Servers: 600, Speed: 0.25, Buffer: 5}},
		policy.CBS{},
	},
}

// stages measures the error of taking a service of several stages as exponential.
func stages(s study.Study) {
	f := chart.Figure{Title: "An exponential stand-in for stages (lines: the limit; marks: 1,000 servers)", SameScales: true}
	table := [][]string{{"Farm", "2 stages", "3 stages", "10 stages"}}
	for _, farm := range stagedFarms {
		p := chart.Panel{Title: farm.name, X: chart.Axis{Label: "load"}, Y: chart.Axis{Label: "excess of the stand-in's mean wait, in %"}}
		row := []string{farm.name}
		for color, count := range []int{2, 3, 10} {
			line := chart.Series{Color: color}
			var excesses []float64
			for _, load := range study.Steps(0.3, 0.95, s.Size(13, 4)) {
				truth := meanWait(limitOf(farm.at(load, count)), result.Fluid)
				point := farm.excess(load, truth)
				line.Points = append(line.Points, point)
				excesses = append(excesses, point.Y)
			}
			marks := chart.Series{Name: fmt.Sprint(count, " equal stages"), Style: chart.Marks, Color: color}
			opts := sim.Options{Seed: 1, Replications: s.Size(8, 3), Warmup: 300, Length: float64(s.Size(500, 100))}
			for _, load := range study.Steps(0.3, 0.9, 3) {
				truth := meanWait(study.Simulate(farm.at(load, count), opts), result.Simulation)
				marks.Points = append(marks.Points, farm.excess(load, truth))
			}
			p.Series = append(p.Series, line, marks)
			row = append(row, fmt.Sprintf("%.1f%% to %.1f%%", slices.Min(excesses), slices.Max(excesses)))
		}
		f.Panels = append(f.Panels, p)
		table = append(table, row)
	}
	s.Draw("pde-stages", f)
	s.Table("pde-stages", "The least and the most by which the stand-in overstates the limit's mean wait, at loads from 0.3 to 0.95.", table)
}

// at returns the farm at a load, with sizes of mean 1 that have some equal stages.
func (f staged) at(load float64, count int) sim.System {
	return sim.System{
		Clusters: f.clusters,
		Arrivals: sim.Arrivals{Load: load},
		Size:     dist.Stages{Means: slices.Repeat([]float64{1 / float64(count)}, count)},
		Policy:   f.policy,
	}
}

// excess returns by how many percent the limit with exponential sizes overstates a true wait.
func (f staged) excess(load float64, truth chart.Point) chart.Point {
	sys := f.at(load, 1)
	sys.Size = dist.Exponential{}
	standIn := meanWait(limitOf(sys), result.Fluid).Y
	over := func(wait float64) float64 { return 100 * (standIn/wait - 1) }
	point := chart.Point{X: load, Y: over(truth.Y)}
	if truth.Low != truth.High {
		point.Low, point.High = over(truth.High), over(truth.Low)
	}
	return point
}

func meanWait(rows result.Rows, method result.Method) chart.Point {
	return study.Point(0, rows, method, result.Key{Metric: result.Wait})
}

// limitOf leaves out the band and the 1/N term, which are slow with many stages.
func limitOf(sys sim.System) result.Rows {
	return study.Must(validate.Predict(context.Background(), sys, validate.Options{LimitOnly: true})).Rows
}
