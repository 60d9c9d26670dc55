// Command pools redraws Figures 9 to 12 of Bonald, Comte and Mathieu, "Performance
// of Balanced Fairness in Resource Pools: A Recursive Approach". Every value is exact.
package main

import (
	"context"
	"fmt"
	"math"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/exact"
	"github.com/lbsim/lbsim/examples/internal/study"
)

var rateAxis = chart.Axis{Label: "mean service rate"}

func pool(servers int, classes ...exact.Class) exact.Pool {
	return exact.Pool{Clusters: []exact.Cluster{{Servers: servers}}, Classes: classes}
}

func solve(servers int, classes ...exact.Class) *exact.Balance {
	return study.Must(pool(servers, classes...).Solve(context.Background()))
}

func curve(name string, style chart.Style, color int, xs []float64, y func(x float64) float64) chart.Series {
	s := chart.Series{Name: name, Style: style, Color: color}
	for _, x := range xs {
		s.Points = append(s.Points, chart.Point{X: x, Y: y(x)})
	}
	return s
}

// mixed returns the rates of regular (6 servers) and premium (12) jobs, for some share of regular ones.
func mixed(load, regular float64) [2]float64 {
	regular = min(max(regular, 1e-9), 1-1e-9)
	b := solve(100, exact.Class{Rate: 100 * load * regular, Random: 6}, exact.Class{Rate: 100 * load * (1 - regular), Random: 12})
	return [2]float64{b.Classes[0].ServiceRate, b.Classes[1].ServiceRate}
}

func main() {
	s := study.Begin()
	loads := study.Steps(0.005, 0.995, s.Size(99, 33))
	s.Draw("pools-9-10", differentiation(loads))
	s.Draw("pools-11-12", locality(loads))
	rows := [][]string{{"load", "regular", "premium"}}
	for _, load := range []float64{0.9, 0.99} {
		few, many := mixed(load, 0), mixed(load, 1)
		rows = append(rows, []string{fmt.Sprint(load), fmt.Sprintf("%.1f%%", 100*(many[0]/few[0]-1)), fmt.Sprintf("%.1f%%", 100*(many[1]/few[1]-1))})
	}
	s.Table("pools-mix", "Change in a class's service rate from a pool of premium jobs only to one of regular jobs only.", rows)
}

func differentiation(loads []float64) chart.Figure {
	panels := []chart.Panel{{Title: "Figure 9", X: chart.Axis{Label: "load"}, Y: rateAxis}}
	for class, name := range []string{"regular", "premium"} {
		panels[0].Series = append(panels[0].Series,
			curve(name+" alone", chart.Dashed, class, loads, func(load float64) float64 { return mixed(load, float64(1-class))[class] }),
			curve(name+", half and half", chart.Line, class, loads, func(load float64) float64 { return mixed(load, 0.5)[class] }))
	}
	for _, load := range []float64{0.9, 0.99} {
		p := chart.Panel{Title: fmt.Sprint("Figure 10, load ", load), X: chart.Axis{Label: "share of regular jobs"}, Y: rateAxis}
		for class, name := range []string{"regular", "premium"} {
			p.Series = append(p.Series, curve(name, chart.Style(class), class, study.Steps(0, 1, 20), func(share float64) float64 { return mixed(load, share)[class] }))
		}
		panels = append(panels, p)
	}
	return chart.Figure{Title: "100 servers; regular jobs draw 6 of them, premium jobs 12", Panels: panels}
}

func locality(loads []float64) chart.Figure {
	rate := func(kind, servers, d int, load float64) float64 {
		c := []exact.Class{{Random: d}, {Ring: d}, {Line: d}}[kind]
		c.Rate = load * float64(servers)
		return solve(servers, c).ServiceRate
	}
	panels := []chart.Panel{
		{Title: "Figure 11", X: chart.Axis{Label: "first server of the window"}, Y: rateAxis},
		{Title: "Figure 12, by load", X: chart.Axis{Label: "load"}, Y: rateAxis},
		{Title: "Figure 12, by degree", X: chart.Axis{Label: "servers of a job"}, Y: rateAxis},
		{Title: "Figure 12, by size of pool", X: chart.Axis{Label: "servers in the pool", Log: true}, Y: rateAxis},
	}
	positions := study.Must(pool(100, exact.Class{Rate: 90, Line: 10}).Positions(context.Background(), 0))
	var sizes []float64
	for _, exponent := range study.Steps(1, 3, 30) {
		sizes = append(sizes, math.Round(math.Pow(10, exponent)))
	}
	for kind, name := range []string{"anywhere", "ring", "line"} {
		add := func(panel int, xs []float64, y func(float64) float64) {
			panels[panel].Series = append(panels[panel].Series, curve(name, chart.Style(kind), kind, xs, y))
		}
		add(0, []float64{1, 91}, func(float64) float64 { return rate(kind, 100, 10, 0.9) })
		add(1, loads, func(load float64) float64 { return rate(kind, 100, 10, load) })
		add(2, study.Steps(1, 100, 99), func(d float64) float64 { return rate(kind, 100, int(math.Round(d)), 0.9) })
		add(3, sizes, func(n float64) float64 { return rate(kind, int(n), 10, 0.9) })
	}
	panels[0].Series = append(panels[0].Series,
		curve("line, by position", chart.Marks, 2, study.Steps(1, 91, 90), func(x float64) float64 { return positions[int(math.Round(x))-1].ServiceRate }))
	return chart.Figure{Title: "The cost of locality (100 servers, 10 for each job, load 0.9, unless varied)", Panels: panels}
}
