package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/exact"
	"github.com/lbsim/lbsim/examples/internal/study"
)

// layouts name the ways in which a job gets its servers. The place of each is its colour.
var layouts = []string{"anywhere", "ring", "line"}

const line = 2

// rate returns the mean service rate of jobs that have d servers each.
func rate(layout, servers, d int, load float64) float64 {
	c := []exact.Class{{Random: d}, {Ring: d}, {Line: d}}[layout]
	c.Rate = load * float64(servers)
	return solve(servers, c).ServiceRate
}

// drawLine draws Figure 11 at several loads, and prints its figures.
func drawLine(s study.Study) {
	f := chart.Figure{Title: "Figure 11: 100 servers, 10 for each job", SameScales: true}
	rows := [][]string{{"Load", "Anywhere", "Ring", "Line", "Line, edge", "Line, worst window", "Edge over worst"}}
	for _, load := range []float64{0.5, 0.7, 0.9, 0.95} {
		var rates []float64
		for _, jobs := range study.Must(pool(100, exact.Class{Rate: 100 * load, Line: 10}).Positions(context.Background(), 0)) {
			rates = append(rates, jobs.ServiceRate)
		}
		p := chart.Panel{
			Title: fmt.Sprint("load ", load),
			X:     chart.Axis{Label: "first server of the window"},
			Y:     chart.Axis{Label: rateAxis.Label, Log: true},
		}
		row, last := []string{fmt.Sprint(load)}, len(rates)
		for layout, name := range layouts {
			mean := rate(layout, 100, 10, load)
			p.Series = append(p.Series, curve(name, chart.Line, layout, []float64{1, float64(last)}, func(float64) float64 { return mean }))
			row = append(row, fmt.Sprintf("%.2f", mean))
		}
		p.Series = append(p.Series, curve("line, by window", chart.Dashed, line, study.Steps(1, float64(last), last-1),
			func(first float64) float64 { return rates[int(math.Round(first))-1] }))
		f.Panels = append(f.Panels, p)
		edge, worst := rates[0], slices.Min(rates)
		rows = append(rows, append(row, fmt.Sprintf("%.2f", edge), fmt.Sprintf("%.2f", worst), fmt.Sprintf("%.1f", edge/worst)))
	}
	s.Draw("pools-11", f)
	s.Table("pools-line", "Mean service rates with 100 servers, 10 for each job.", rows)
}

func locality(loads []float64) chart.Figure {
	panels := []chart.Panel{
		{Title: "by load", X: chart.Axis{Label: "load"}, Y: rateAxis},
		{Title: "by degree", X: chart.Axis{Label: "servers of a job"}, Y: rateAxis},
		{Title: "by size of pool", X: chart.Axis{Label: "servers in the pool", Log: true}, Y: rateAxis},
	}
	var sizes []float64
	for _, exponent := range study.Steps(1, 3, 60) {
		sizes = append(sizes, math.Round(math.Pow(10, exponent)))
	}
	for layout, name := range layouts {
		add := func(panel int, xs []float64, y func(float64) float64) {
			panels[panel].Series = append(panels[panel].Series, curve(name, chart.Line, layout, xs, y))
		}
		add(0, loads, func(load float64) float64 { return rate(layout, 100, 10, load) })
		add(1, study.Steps(1, 100, 99), func(d float64) float64 { return rate(layout, 100, int(math.Round(d)), 0.9) })
		add(2, sizes, func(n float64) float64 { return rate(layout, int(n), 10, 0.9) })
	}
	return chart.Figure{Title: "Figure 12: 100 servers, 10 for each job and load 0.9, unless varied", Panels: panels, SameScales: true}
}
