package main

import (
	"fmt"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

const drawnRuns = 3

// runs draws the paper's two limit theorems for one code: above, runs follow the
// ODE; below, their distance from it has the diffusion's band.
func runs(s study.Study) chart.Figure {
	sys, times := farm(s, 4, 3), study.Steps(0, horizon, steps)
	sys.Transient.At = times
	solved := study.Solve(sys)
	each := make([]result.Rows, s.Size(400, 100))
	study.Simulate(sys, sim.Options{Seed: 1, Replications: len(each), Each: func(run int, rows result.Rows) { each[run] = rows }})

	var top, bottom []chart.Panel
	for _, f := range figures {
		band := f.overTime(times, solved, result.CLT, sys.Servers())
		paths := make([][]chart.Point, len(each))
		for run, rows := range each {
			paths[run] = f.overTime(times, rows, result.Simulation, sys.Servers())
		}
		series := []chart.Series{{Name: "95% band", Style: chart.Band, Points: band}}
		for _, path := range paths[:drawnRuns] {
			series = append(series, chart.Series{Color: 1, Points: path})
		}
		series[1].Name = fmt.Sprint(drawnRuns, " runs")
		series = append(series, chart.Series{Name: "the ODE", Points: band})
		top = append(top, chart.Panel{X: chart.Axis{Label: "time"}, Y: chart.Axis{Label: f.title}, Series: series})

		series = append(series, edges(paths))
		bottom = append(bottom, chart.Panel{X: chart.Axis{Label: "time"}, Y: chart.Axis{Label: "the same, less the ODE"}, Series: less(series, band)})
	}
	title := fmt.Sprintf("Runs of a (4, 3) code on %d servers, against the ODE and its band", sys.Servers())
	return chart.Figure{Title: title, Panels: append(top, bottom...)}
}

// overTime returns the figure in the paper's terms, which count queues where lbsim gives shares.
func (f figure) overTime(times []float64, rows result.Rows, method result.Method, servers int) []chart.Point {
	offset, scale := 0.0, 1.0
	switch f.name {
	case "empty":
		offset, scale = float64(servers), -float64(servers)
	case "long":
		scale = float64(servers)
	}
	key, _ := f.keys()
	points := study.OverTime(times, rows, method, key)
	for i, p := range points {
		points[i].Y = offset + scale*p.Y
		if p.Low == p.High {
			p.Low, p.High = p.Y, p.Y
		}
		a, b := offset+scale*p.Low, offset+scale*p.High
		points[i].Low = max(min(a, b), 0) // a normal law reaches below zero, and a count does not
		points[i].High = max(a, b)
	}
	return points
}

// edges marks, at every whole time, the range that holds the middle 95% of the runs.
func edges(paths [][]chart.Point) chart.Series {
	marks := chart.Series{Name: fmt.Sprintf("the ends of the middle 95%% of %d runs", len(paths)), Style: chart.Marks, Color: 4}
	for step := 0; step <= steps; step += steps / horizon {
		values := make([]float64, len(paths))
		for run, path := range paths {
			values[run] = path[step].Y
		}
		low, high := middle95(values)
		time := paths[0][step].X
		marks.Points = append(marks.Points, chart.Point{X: time, Y: low}, chart.Point{X: time, Y: high})
	}
	return marks
}

// less returns some series with the ODE's value at each time taken off.
func less(all []chart.Series, ode []chart.Point) (moved []chart.Series) {
	at := map[float64]float64{}
	for _, p := range ode {
		at[p.X] = p.Y
	}
	for _, series := range all {
		points := make([]chart.Point, len(series.Points))
		for i, p := range series.Points {
			points[i] = chart.Point{X: p.X, Y: p.Y - at[p.X], Low: p.Low - at[p.X], High: p.High - at[p.X]}
		}
		series.Points = points
		moved = append(moved, series)
	}
	return moved
}
