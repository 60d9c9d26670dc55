package main

import (
	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/policy"
)

// The costs that Figures 2 and 5 have in common.
var (
	f1 = namedCost{"F1: x", policy.Length}
	f3 = namedCost{"F3: 5", policy.Constant(5)}
	f4 = namedCost{"F4: max(x, 3)", policy.Threshold(3)}
)

// costs is Figure 2. The functions overlap, so each has a panel.
func costs() chart.Figure {
	const speed = 2
	f2 := namedCost{"F2: x/speed, at speed 2", policy.Delay}
	f5 := namedCost{"F5: floor(x/3)", policy.Stairs(3)}
	f6 := namedCost{"F6: min(max(x, 2), 7)", policy.Clamp(2, 7)}
	f := chart.Figure{Title: "Figure 2: cost functions", SameScales: true}
	for _, c := range []namedCost{f1, f2, f3, f4, f5, f6} {
		var points []chart.Point
		for x := range 11 {
			points = append(points, chart.Point{X: float64(x), Y: c.cost(x, speed)})
		}
		f.Panels = append(f.Panels, chart.Panel{
			Title:  c.name,
			X:      chart.Axis{Label: "queue length x"},
			Y:      chart.Axis{Label: "cost"},
			Series: []chart.Series{{Style: chart.Steps, Points: points}, {Style: chart.Marks, Points: points}},
		})
	}
	return f
}
