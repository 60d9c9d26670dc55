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
	drawLine(s)
	s.Draw("pools-12", locality(loads))
	rows := [][]string{{"load", "regular", "premium"}}
	for _, load := range []float64{0.9, 0.99} {
		few, many := mixed(load, 0), mixed(load, 1)
		rows = append(rows, []string{fmt.Sprint(load), fmt.Sprintf("%.1f%%", 100*(many[0]/few[0]-1)), fmt.Sprintf("%.1f%%", 100*(many[1]/few[1]-1))})
	}
	s.Table("pools-mix", "Change in a class's service rate from a pool of premium jobs only to one of regular jobs only.", rows)
}

func differentiation(loads []float64) chart.Figure {
	var ratios []float64
	for _, exponent := range study.Steps(-3, 3, 60) {
		ratios = append(ratios, math.Pow(10, exponent))
	}
	panel := func(title string, x, y chart.Axis, xs []float64, at func(x float64) (load, regular float64)) chart.Panel {
		p := chart.Panel{Title: title, X: x, Y: y}
		for class, name := range []string{"regular", "premium"} {
			p.Series = append(p.Series,
				curve(name+", in the mix", chart.Line, class, xs, func(x float64) float64 { return mixed(at(x))[class] }),
				curve(name+" alone", chart.Dashed, class, xs, func(x float64) float64 {
					load, _ := at(x)
					return mixed(load, float64(1-class))[class]
				}))
		}
		return p
	}
	panels := []chart.Panel{
		panel("Figure 9, half and half", chart.Axis{Label: "load"}, rateAxis, loads, func(load float64) (float64, float64) { return load, 0.5 }),
	}
	ratioAxis, lowRates := chart.Axis{Label: "ratio of regular to premium arrivals", Log: true}, chart.Axis{Label: rateAxis.Label, Log: true, Min: 0.5, Max: 4}
	for _, load := range []float64{0.9, 0.99} {
		at := func(ratio float64) (float64, float64) { return load, ratio / (1 + ratio) }
		panels = append(panels, panel(fmt.Sprint("Figure 10, load ", load), ratioAxis, lowRates, ratios, at))
	}
	return chart.Figure{Title: "100 servers; regular jobs draw 6 of them, premium jobs 12", Panels: panels}
}
