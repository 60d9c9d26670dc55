package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/fluid"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// recovery redoes the slides' backlog study, and follows it on to the equilibrium.
func recovery(s study.Study) {
	const until = 60
	half := chart.Series{
		Name:   "half of the first wait",
		Style:  chart.Dotted,
		Color:  black,
		Points: []chart.Point{{X: 0, Y: backlog / 2.0}, {X: until, Y: backlog / 2.0}},
	}
	wait := overTime("The wait after that", "virtual wait", half)
	queue := overTime("The queues", "mean queue length")
	rest := chart.Panel{
		Title: "The equilibrium",
		X:     chart.Axis{Label: "jobs n"},
		Y:     chart.Axis{Label: "share of servers with at least n jobs", Log: true, Min: 1e-6, Max: 1},
	}
	table := [][]string{{"Sizes", "First halved at time", "Lowest wait", "Wait at time 60", "Wait in equilibrium"}}
	for _, l := range []law{pareto125, pareto150, pareto225, pareto400} {
		c := follow(l, farm(l, backlog, until), sim.Options{Seed: 1, Replications: s.Size(200, 20)})
		length := result.Key{Metric: result.Queue}
		queue.Series = append(queue.Series, c.line(length), c.marks(length))
		// A simulated wait has no finite variance under the heavier tails, and so no interval.
		line := c.line(virtualWait)
		wait.Series = append(wait.Series, line)

		steady := study.Must(limit(l).Steady(context.Background()))
		rest.Series = append(rest.Series, chart.Series{Color: l.color, Points: firstTails(steady)})
		atRest := fmt.Sprintf("%.2f", steady.VirtualWait)
		if steady.Truncated {
			atRest = fmt.Sprintf("over %d", int(steady.VirtualWait))
		}
		lowest := slices.MinFunc(line.Points, func(a, b chart.Point) int { return cmp.Compare(a.Y, b.Y) })
		last := line.Points[len(line.Points)-1]
		table = append(table, []string{l.name, fmt.Sprintf("%.2f", halved(l)), fmt.Sprintf("%.2f", lowest.Y), fmt.Sprintf("%.2f", last.Y), atRest})
	}
	s.Draw("pde-recovery", chart.Figure{
		Title:  "Recovery from 5 jobs at each server, under SQ(2) at load 0.7" + howDrawn,
		Panels: []chart.Panel{firstCrossing(s), wait, queue, rest},
	})
	s.Table("pde-recovery", "The virtual wait by the PDE. It is 5 at time 0.", table)
}

// limit is the backlogged farm, as its servers grow many.
func limit(l law) fluid.Farm { return study.Must(validate.FluidFarm(farm(l, backlog, 1))) }

// halved returns the slides' relaxation time.
func halved(l law) float64 { return study.Must(limit(l).Recovery(context.Background(), 12)) }

func firstCrossing(s study.Study) chart.Panel {
	curve := chart.Series{Color: black}
	for _, shape := range study.Steps(1.25, 4, s.Size(44, 11)) {
		curve.Points = append(curve.Points, chart.Point{X: shape, Y: halved(law{size: dist.Lomax{Shape: shape}})})
	}
	return chart.Panel{
		Title:  "The slides' relaxation time",
		X:      chart.Axis{Label: "Pareto shape (smaller is heavier)"},
		Y:      chart.Axis{Label: "time until the virtual wait has first halved"},
		Series: []chart.Series{curve},
	}
}

func firstTails(steady *fluid.Steady) (points []chart.Point) {
	for i, tail := range steady.Tails[:min(12, len(steady.Tails))] {
		points = append(points, chart.Point{X: float64(i + 1), Y: tail.Limit})
	}
	return points
}
