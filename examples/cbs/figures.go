package main

import (
	"fmt"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

const legend = " (lines: the limit; marks: 1,000 servers)"

var rates = []float64{0.25, 0.5, 1}

func costs() chart.Figure {
	p := chart.Panel{X: chart.Axis{Label: "queue length x"}, Y: chart.Axis{Label: "cost"}}
	names := []string{"F1: x", "F2: x/speed, at speed 2", "F3: 5", "F4: max(x, 4)", "F5: floor(x/3)", "F6: x held from 2 to 7"}
	for i, cost := range []policy.Cost{policy.Length, policy.Delay, policy.Constant(5), policy.Threshold(4), policy.Stairs(3), policy.Clamp(2, 7)} {
		series := chart.Series{Name: names[i], Style: chart.Joined, Color: i}
		for x := range 11 { // side by side, since the functions overlap
			series.Points = append(series.Points, chart.Point{X: float64(x) + 0.06*(float64(i)-2.5), Y: cost(x, 2)})
		}
		p.Series = append(p.Series, series)
	}
	return chart.Figure{Title: "Figure 2: cost functions", Panels: []chart.Panel{p}}
}

func growth(s study.Study) chart.Figure {
	f, key := chart.Figure{Title: "Figure 3: the fast cluster's servers with at least 2 jobs, as the farm grows"}, tail("fast", 2)
	for _, servers := range []int{50, 500, 5000} {
		sys := farm(servers, 0.25, policy.Delay)
		c, p := follow(s, sys), overTime(fmt.Sprint(servers, " servers"), "share of servers")
		sys.Transient, p.Y.Min, p.Y.Max = &sim.Transient{Until: 100, At: c.dense}, -0.01, 0.65
		one := study.Simulate(sys, sim.Options{Seed: 2, Replications: 1})
		p.Series = append([]chart.Series{
			{Name: "95% band", Style: chart.Band, Points: study.OverTime(c.dense, c.solved, result.CLT, key)},
			{Name: "one run", Style: chart.Dotted, Color: 1, Points: study.OverTime(c.dense, one, result.Simulation, key)},
		}, c.series("mean of the runs", 0, key)...)
		p.Series[2].Name = "the limit"
		f.Panels = append(f.Panels, p)
	}
	return f
}

func weighted(s study.Study) chart.Figure {
	f := chart.Figure{Title: "Figure 4: two costs" + legend}
	for i, cost := range []policy.Cost{policy.Delay, policy.Length} {
		c, p := follow(s, farm(1000, 0.25, cost)), overTime([]string{"cost x/speed", "cost x"}[i], "share of servers with at least n jobs")
		for color, key := range []result.Key{tail("fast", 1), tail("slow", 1), tail("fast", 2), tail("slow", 2)} {
			p.Series = append(p.Series, c.series(fmt.Sprintf("%s, n = %d", key.Group, key.Level), color, key)...)
		}
		f.Panels = append(f.Panels, p)
	}
	return f
}

func unequal(s study.Study) chart.Figure {
	f := chart.Figure{Title: "Figure 5: the slow cluster, at speeds 1 and 1/16" + legend}
	for i, cost := range []policy.Cost{policy.Length, policy.Constant(5), policy.Threshold(3)} {
		sys := farm(1000, 0.125, cost)
		sys.Clusters[0].Speed, sys.Clusters[1].Speed, sys.Clusters[0].Buffer, sys.Clusters[1].Buffer = 1, 1./16, 8, 8
		c, p := follow(s, sys), overTime([]string{"F1: x", "F3: a constant", "F4: max(x, 3)"}[i], "share of servers with at least n jobs")
		p.Y.Min, p.Y.Max = -0.03, 1.03
		for color, n := range []int{1, 2, 3, 4, 5} {
			p.Series = append(p.Series, c.series(fmt.Sprint("n = ", n), color, tail("slow", n))...)
		}
		f.Panels = append(f.Panels, p)
	}
	return f
}

func steady(s study.Study) chart.Figure {
	f := chart.Figure{Title: "Figure 6: the steady state under the cost x/speed" + legend}
	groups := []string{"fast", "slow"}
	for _, group := range groups {
		f.Panels = append(f.Panels, chart.Panel{
			Title: "the " + group + " cluster", X: chart.Axis{Label: "jobs n", Names: []string{"0", "1", "2", "3", "4", "5"}},
			Y: chart.Axis{Label: "share of servers with at least n jobs"},
		})
	}
	for color, rate := range rates {
		sys := farm(1000, rate, policy.Delay)
		solved, simulated := study.Solve(sys), study.Simulate(sys, sim.Options{Seed: 1, Replications: s.Size(20, 5), Warmup: 200, Length: 500})
		for i, group := range groups {
			line := chart.Series{Color: color, Points: []chart.Point{{Y: 1}}}
			marks := chart.Series{Name: fmt.Sprint("λ = ", rate), Style: chart.Marks, Color: color}
			for n := 1; n <= 5; n++ {
				line.Points = append(line.Points, study.Point(float64(n), solved, result.Fluid, tail(group, n)))
				marks.Points = append(marks.Points, study.Point(float64(n), simulated, result.Simulation, tail(group, n)))
			}
			f.Panels[i].Series = append(f.Panels[i].Series, line, marks)
		}
	}
	return f
}

func buffers(s study.Study) chart.Figure {
	p := chart.Panel{Title: legend, X: chart.Axis{Label: "buffer"}, Y: chart.Axis{Label: "share of servers full, averaged to time 400"}}
	for color, rate := range rates {
		line, marks := chart.Series{Color: color}, chart.Series{Name: fmt.Sprint("λ = ", rate), Style: chart.Marks, Color: color}
		for buffer := 1; buffer <= 10; buffer += s.Size(1, 3) {
			sys := farm(1000, rate, policy.Delay)
			sys.Clusters[0].Buffer, sys.Clusters[1].Buffer, sys.Transient = buffer, buffer, &sim.Transient{Until: 400}
			key := result.Key{Metric: result.Full}
			line.Points = append(line.Points, study.Point(float64(buffer), study.Solve(sys), result.Fluid, key))
			marks.Points = append(marks.Points, study.Point(float64(buffer), study.Simulate(sys, sim.Options{Seed: 1, Replications: s.Size(20, 5)}), result.Simulation, key))
		}
		p.Series = append(p.Series, line, marks)
	}
	return chart.Figure{Title: "Figure 7: the effect of the buffer", Panels: []chart.Panel{p}}
}
