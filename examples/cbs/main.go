// Command cbs redraws Figures 2 to 7 of KhudaBukhsh, Kar, Alt, Rizk and Koeppl,
// "Generalized Cost-Based Job Scheduling in Very Large Heterogeneous Cluster
// Systems", and sets its Theorem 1, as printed, beside the corrected drift.
//
// Two samples in each cluster, the empty start, and the numbers of servers are assumed.
package main

import (
	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/fluid"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

func main() {
	s := study.Begin()
	s.Draw("cbs-2", costs())
	s.Draw("cbs-3", growth(s))
	s.Draw("cbs-4", weighted(s))
	s.Draw("cbs-5", unequal(s))
	s.Draw("cbs-6", steady(s))
	s.Draw("cbs-7", buffers(s))
	s.Draw("cbs-theorem", theorem(s))
}

// farm is the paper's default setting.
func farm(servers int, rate float64, cost policy.Cost) sim.System {
	return sim.System{
		Clusters: []sim.Cluster{{Name: "fast", Servers: servers * 2 / 5, Speed: 0.5, Buffer: 5}, {Name: "slow", Servers: servers * 3 / 5, Speed: 0.25, Buffer: 5}},
		Arrivals: sim.Arrivals{Rate: rate * float64(servers)}, Policy: policy.CBS{Costs: []policy.Cost{cost}},
	}
}

func tail(group string, level int) result.Key {
	return result.Key{Metric: result.Tail, Group: group, Level: level}
}

// course is a farm from empty to time 100, solved densely and simulated sparsely.
type course struct {
	dense, sparse     []float64
	solved, simulated result.Rows
}

func follow(s study.Study, sys sim.System) course {
	c := course{dense: study.Steps(0, 100, 200), sparse: study.Steps(0, 100, 10)}
	sys.Transient = &sim.Transient{Until: 100, At: c.dense}
	c.solved = study.Solve(sys)
	sys.Transient = &sim.Transient{Until: 100, At: c.sparse}
	c.simulated = study.Simulate(sys, sim.Options{Seed: 1, Replications: s.Size(100, 20)})
	return c
}

func (c course) series(name string, color int, key result.Key) []chart.Series {
	return []chart.Series{
		{Color: color, Points: study.OverTime(c.dense, c.solved, result.Fluid, key)},
		{Name: name, Style: chart.Marks, Color: color, Points: study.OverTime(c.sparse, c.simulated, result.Simulation, key)},
	}
}

func overTime(title, label string) chart.Panel {
	return chart.Panel{Title: title, X: chart.Axis{Label: "time"}, Y: chart.Axis{Label: label}}
}

// printed is the paper's Theorem 1: a job goes to every cluster whose offer is no dearer than the other's.
type printed struct{ policy.Policy }

func (printed) FluidModel(l fluid.Layout) (fluid.Model, error) {
	return l.Model(func(s []float64, cluster, x int) float64 {
		offersAtLeast := func(cluster, n int) float64 { return l.Tail(s, cluster, n) * l.Tail(s, cluster, n) }
		return (offersAtLeast(cluster, x) - offersAtLeast(cluster, x+1)) * offersAtLeast(1-cluster, x)
	})
}

func theorem(s study.Study) chart.Figure {
	f, sys := chart.Figure{Title: "Theorem 1 as printed creates jobs out of ties (cost x, 1,000 servers)"}, farm(1000, 0.25, policy.Length)
	c := follow(s, sys)
	sys.Policy, sys.Transient = printed{sys.Policy}, &sim.Transient{Until: 100, At: c.dense}
	wrong := study.Solve(sys)
	for _, group := range []string{"fast", "slow"} {
		p := overTime("the "+group+" cluster", "share of servers that are busy")
		p.Series = append(c.series("simulation", 0, tail(group, 1)),
			chart.Series{Name: "as printed", Style: chart.Dashed, Color: 1, Points: study.OverTime(c.dense, wrong, result.Fluid, tail(group, 1))})
		p.Series[0].Name = "corrected drift"
		f.Panels = append(f.Panels, p)
	}
	return f
}
