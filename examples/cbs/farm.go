package main

import (
	"fmt"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

const (
	horizon   = 100
	tailLabel = "share of servers with at least n jobs"
	howDrawn  = " (lines: the limit; marks: 1,000 servers)"
)

var clusters = []string{"fast", "slow"}

// namedCost is a cost with its name in a title.
type namedCost struct {
	name string
	cost policy.Cost
}

var delayAndLength = []namedCost{{"cost x/speed", policy.Delay}, {"cost x", policy.Length}}

// farm is the paper's default setting. The rate is for each server.
func farm(servers int, rate float64, costs ...policy.Cost) sim.System {
	return sim.System{
		Clusters: []sim.Cluster{
			{Name: "fast", Servers: servers * 2 / 5, Speed: 0.5, Buffer: 5},
			{Name: "slow", Servers: servers * 3 / 5, Speed: 0.25, Buffer: 5},
		},
		Arrivals: sim.Arrivals{Rate: rate * float64(servers)},
		Policy:   policy.CBS{Costs: costs},
	}
}

func tail(cluster string, level int) result.Key {
	return result.Key{Metric: result.Tail, Group: cluster, Level: level}
}

// course is a farm from empty, solved at dense times and simulated at sparse ones.
type course struct {
	dense, sparse     []float64
	solved, simulated result.Rows
	runs              int
}

func follow(s study.Study, sys sim.System, until float64) course {
	c := course{dense: study.Steps(0, until, 200), sparse: study.Steps(0, until, 10), runs: s.Size(100, 20)}
	sys.Transient = &sim.Transient{Until: until, At: c.dense}
	c.solved = study.Solve(sys)
	sys.Transient = &sim.Transient{Until: until, At: c.sparse}
	c.simulated = study.Simulate(sys, sim.Options{Seed: 1, Replications: c.runs})
	return c
}

func (c course) limit(key result.Key) []chart.Point {
	return study.OverTime(c.dense, c.solved, result.Fluid, key)
}

func (c course) mean(key result.Key) []chart.Point {
	return study.OverTime(c.sparse, c.simulated, result.Simulation, key)
}

// tails draws a cluster's first levels over time. A level has one colour in every figure.
func (c course) tails(title, cluster string, levels int) chart.Panel {
	p := chart.Panel{Title: title, X: chart.Axis{Label: "time"}, Y: chart.Axis{Label: tailLabel}}
	for n := 1; n <= levels; n++ {
		p.Series = append(p.Series,
			chart.Series{Color: n - 1, Points: c.limit(tail(cluster, n))},
			chart.Series{Name: fmt.Sprint("n = ", n), Style: chart.Marks, Color: n - 1, Points: c.mean(tail(cluster, n))})
	}
	return p
}
