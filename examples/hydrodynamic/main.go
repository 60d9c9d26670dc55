// Command hydrodynamic redraws the figures of Aghajani and Ramanan, "ODE and PDE
// Methods for Analysis of Large-Scale Load-Balancing Networks", and shows how wrong
// an exponential stand-in for a service of several stages is.
//
// The load of 0.7, the starts, and the unit-mean Lomax for "Pareto" are assumed.
package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/fluid"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

const load = 0.7

func farm(size dist.Distribution, start int, at []float64) sim.System {
	return sim.System{
		Clusters: []sim.Cluster{{Servers: 500}}, Arrivals: sim.Arrivals{Load: load}, Size: size, Policy: policy.SQ{D: 2},
		Transient: &sim.Transient{Until: at[len(at)-1], At: at, Start: start},
	}
}

func main() {
	s := study.Begin()
	s.Draw("pde-tails", tails(s))
	s.Draw("pde-waits", chart.Figure{Title: "SQ(2) at load 0.7, from 5 jobs at each server", Panels: []chart.Panel{waits(s), recovery(s)}})
	s.Draw("pde-stages", stages(s))
}

func tails(s study.Study) chart.Figure {
	f := chart.Figure{Title: "SQ(2) at load 0.7, from one job at each server (lines: the PDE; marks: 500 servers)"}
	dense, sparse := study.Steps(0, 10, 200), study.Steps(0, 10, 20)
	titles := []string{"Pareto 1.5", "Pareto 2.25", "log-normal 0.33"}
	for i, size := range []dist.Distribution{dist.Lomax{Shape: 1.5}, dist.Lomax{Shape: 2.25}, dist.LogNormal{Sigma: 0.33}} {
		solved, simulated := study.Solve(farm(size, 1, dense)), study.Simulate(farm(size, 1, sparse), sim.Options{Seed: 1, Replications: s.Size(1000, 50)})
		p := chart.Panel{Title: titles[i], X: chart.Axis{Label: "time"}, Y: chart.Axis{Label: "share of servers"}}
		for n, name := range []string{"busy", "at least 2 jobs"} {
			key := result.Key{Metric: result.Tail, Level: n + 1}
			p.Series = append(p.Series, chart.Series{Color: n, Points: study.OverTime(dense, solved, result.Fluid, key)},
				chart.Series{Name: name, Style: chart.Marks, Color: n, Points: study.OverTime(sparse, simulated, result.Simulation, key)})
		}
		f.Panels = append(f.Panels, p)
	}
	return f
}

// waits sets the virtual wait beside the waits that jobs really had, by time of arrival.
func waits(s study.Study) chart.Panel {
	const until = 20
	runs, size := s.Size(1000, 50), dist.Lomax{Shape: 2.25}
	dense, sparse := study.Steps(0, until, 200), study.Steps(0, until, until/2)
	sums, counts := make([][until]float64, runs), make([][until]float64, runs)
	simulated := study.Simulate(farm(size, 5, sparse), sim.Options{Seed: 1, Replications: runs, Observe: func(run int) func(sim.Job) {
		return func(j sim.Job) {
			sums[run][int(j.Arrival)] += j.Start - j.Arrival
			counts[run][int(j.Arrival)]++
		}
	}})
	var actual []chart.Point
	for slot := range until {
		means := make([]float64, runs)
		for run := range means {
			means[run] = sums[run][slot] / counts[run][slot]
		}
		actual = append(actual, study.Mean(float64(slot)+0.5, means))
	}
	key := result.Key{Metric: result.VirtualWait}
	return chart.Panel{Title: "Pareto 2.25 on 500 servers", X: chart.Axis{Label: "time"}, Y: chart.Axis{Label: "mean wait"}, Series: []chart.Series{
		{Name: "virtual, by the PDE", Points: study.OverTime(dense, study.Solve(farm(size, 5, dense)), result.Fluid, key)},
		{Name: "virtual, simulated", Style: chart.Marks, Points: study.OverTime(sparse, simulated, result.Simulation, key)},
		{Name: "actual, by time of arrival", Style: chart.Marks, Color: 1, Points: actual},
	}}
}

func recovery(s study.Study) chart.Panel {
	curve := chart.Series{Name: "by the PDE", Style: chart.Joined, Color: 2}
	for _, shape := range study.Steps(1.25, 4, s.Size(11, 4)) {
		f := fluid.Farm{Rate: load, Size: dist.Lomax{Shape: shape}, Routing: fluid.Routing{Draws: 2}, Start: 5}
		curve.Points = append(curve.Points, chart.Point{X: shape, Y: study.Must(f.Recovery(context.Background(), 12))})
	}
	return chart.Panel{
		Title: "Recovery from the backlog", Series: []chart.Series{curve},
		X: chart.Axis{Label: "Pareto tail index (smaller is heavier)"}, Y: chart.Axis{Label: "time until the virtual wait has halved"},
	}
}

func stages(s study.Study) chart.Figure {
	p := chart.Panel{X: chart.Axis{Label: "load"}, Y: chart.Axis{Label: "error of the stand-in's mean wait, in %"}}
	wait := result.Key{Metric: result.Wait}
	for color, n := range []int{2, 3, 10} {
		line, marks := chart.Series{Color: color}, chart.Series{Name: fmt.Sprintf("%d equal stages", n), Style: chart.Marks, Color: color}
		for i, x := range study.Steps(0.3, 0.95, 13) {
			sys := sim.System{Clusters: []sim.Cluster{{Servers: 2000}}, Arrivals: sim.Arrivals{Load: x}, Policy: policy.SQ{D: 2}}
			standIn := study.Point(x, study.Solve(sys), result.Fluid, wait).Y
			off := func(truth float64) float64 { return 100 * (standIn/truth - 1) }
			sys.Size = dist.Stages{Means: slices.Repeat([]float64{1 / float64(n)}, n)}
			line.Points = append(line.Points, chart.Point{X: x, Y: off(study.Point(x, study.Solve(sys), result.Fluid, wait).Y)})
			if i%4 == 0 {
				at := study.Point(x, study.Simulate(sys, sim.Options{Seed: 1, Replications: 10, Warmup: 100, Length: float64(s.Size(500, 30))}), result.Simulation, wait)
				marks.Points = append(marks.Points, chart.Point{X: x, Y: off(at.Y), Low: off(at.High), High: off(at.Low)})
			}
		}
		p.Series = append(p.Series, line, marks)
	}
	p.Title = "lines: the limit; marks: 2,000 servers"
	return chart.Figure{Title: "An exponential stand-in overstates the wait", Panels: []chart.Panel{p}}
}
