package main

import (
	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/sim"
)

// waits sets the virtual wait beside the waits that jobs really had, by time of arrival.
func waits(s study.Study) chart.Figure {
	f := chart.Figure{Title: "SQ(2) at load 0.7, from 5 jobs at each server" + howDrawn, SameScales: true}
	for _, l := range []law{pareto225, logNormal} {
		runs := make([]waitsByArrival, s.Size(1000, 50))
		observe := func(run int) func(sim.Job) { return runs[run].add }
		c := follow(l, farm(l, backlog, slots), sim.Options{Seed: 1, Replications: len(runs), Observe: observe})
		actual := chart.Series{Name: "actual wait, by time of arrival", Style: chart.Marks, Color: black}
		for slot := range slots {
			means := make([]float64, len(runs))
			for i := range runs {
				means[i] = runs[i].sum[slot] / runs[i].count[slot]
			}
			actual.Points = append(actual.Points, study.Mean(float64(slot)+0.5, means))
		}
		virtual := c.marks(virtualWait)
		virtual.Name = "virtual wait, " + l.name
		f.Panels = append(f.Panels, overTime(l.name, "mean wait", c.line(virtualWait), virtual, actual))
	}
	return f
}

// slots is how many units of time are followed.
const slots = 20

// waitsByArrival sums one run's waits, by the unit of time in which the job arrived.
type waitsByArrival struct{ sum, count [slots]float64 }

func (w *waitsByArrival) add(j sim.Job) {
	slot := int(j.Arrival)
	w.sum[slot] += j.Start - j.Arrival
	w.count[slot]++
}
