package chart_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/lbsim/lbsim/chart"
)

func ExampleFigure() {
	figure := chart.Figure{Panels: []chart.Panel{{
		X: chart.Axis{Label: "load"}, Y: chart.Axis{Label: "mean response"},
		Series: []chart.Series{{Name: "measured", Style: chart.Joined, Points: []chart.Point{{X: 0.5, Y: 2, Low: 1.9, High: 2.1}, {X: 0.8, Y: 5}}}},
	}}}
	var svg strings.Builder
	if err := figure.Write(&svg, "svg"); err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Contains(svg.String(), "mean response"))
	// Output: true
}
