package main

import (
	"context"
	"fmt"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/fluid"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim"
)

// theorem is a farm that shows one fault of the printed drift. A quarter of a job
// arrives for each server and unit of time.
type theorem struct {
	name, file, title string
	costs             []policy.Cost   // of each cluster
	batch             map[int]float64 // the chance of each size
	rate              float64         // of batches
}

func theorems(s study.Study) {
	ties := theorem{
		name:  "Theorem 1",
		file:  "cbs-theorem",
		title: "Theorem 1 as printed creates jobs out of ties",
		costs: []policy.Cost{policy.Length, policy.Length},
		batch: map[int]float64{1: 1},
		rate:  0.25,
	}
	// These costs never tie, which keeps the first fault out of the second picture.
	batches := theorem{
		name:  "Theorem 2",
		file:  "cbs-batches",
		title: "Theorem 2 as printed keeps only one job of each batch",
		costs: []policy.Cost{policy.Length, func(x int, _ float64) float64 { return float64(x) + 0.5 }},
		batch: map[int]float64{1: 1. / 3, 2: 1. / 3, 3: 1. / 3},
		rate:  0.125,
	}
	s.Table("cbs-theorems", "Jobs served for each server and unit of time, at time 100, of 0.25 that arrive.", [][]string{
		{"", "As printed", "Corrected", "Simulated"},
		ties.draw(s),
		batches.draw(s),
	})
}

// draw saves the theorem's picture, and returns its row of the table.
func (t theorem) draw(s study.Study) []string {
	sys := farm(1000, t.rate, t.costs...)
	sys.Arrivals.Batch = t.batch
	c := follow(s, sys, horizon)
	printed := study.Must(t.asPrinted(sys.Clusters).Evolve(context.Background(), c.dense))

	f := chart.Figure{Title: t.title + " (marks: 1,000 servers)", SameScales: true}
	var served [3]float64
	for i, cluster := range sys.Clusters {
		wrong := make([]chart.Point, len(c.dense))
		for j, time := range c.dense {
			wrong[j] = chart.Point{X: time, Y: printed[j].Limit[index(i, 1)]}
		}
		busy := tail(cluster.Name, 1)
		series := []chart.Series{
			{Name: "as printed", Style: chart.Dashed, Color: 1, Points: wrong},
			{Name: "corrected", Points: c.limit(busy)},
			{Name: "simulated", Style: chart.Marks, Points: c.mean(busy)},
		}
		for j, line := range series {
			last := line.Points[len(line.Points)-1]
			served[j] += share(cluster) * cluster.Speed * last.Y
		}
		f.Panels = append(f.Panels, chart.Panel{
			Title:  "the " + cluster.Name + " cluster",
			X:      chart.Axis{Label: "time"},
			Y:      chart.Axis{Label: "share of servers that are busy"},
			Series: series,
		})
	}
	s.Draw(t.file, f)
	return []string{t.name, fmt.Sprintf("%.3f", served[0]), fmt.Sprintf("%.3f", served[1]), fmt.Sprintf("%.3f", served[2])}
}

func share(c sim.Cluster) float64 { return float64(c.Servers) / 1000 }

// levels is the buffer of the default farm.
const levels = 5

// index is where the printed model keeps a cluster's share with at least n jobs.
func index(cluster, n int) int { return cluster*levels + n - 1 }

// atLeast returns that share, for any n.
func atLeast(u []float64, cluster, n int) float64 {
	switch {
	case n == 0:
		return 1
	case n > levels:
		return 0
	}
	return u[index(cluster, n)]
}

// asPrinted is the drift of the paper's Theorem 2. With batches of one it is that of Theorem 1.
func (t theorem) asPrinted(two []sim.Cluster) fluid.Model {
	// offers is the chance that the shorter of a cluster's two samples has at least n jobs.
	offers := func(u []float64, cluster, n int) float64 { return atLeast(u, cluster, n) * atLeast(u, cluster, n) }
	// wins is the chance that cluster i offers x jobs and the other is no cheaper. So both win a tie.
	wins := func(u []float64, i, x int) float64 {
		other, theta := 1-i, 0
		for theta <= levels && t.costs[other](theta, two[other].Speed) < t.costs[i](x, two[i].Speed) {
			theta++
		}
		return (offers(u, i, x) - offers(u, i, x+1)) * offers(u, other, theta)
	}
	drift := func(_ float64, u, out []float64) {
		for i, c := range two {
			for n := 1; n <= levels; n++ {
				// Only the batches that end exactly at n are counted, and not those that pass it.
				for size := 1; size <= n; size++ {
					out[index(i, n)] += t.batch[size] * t.rate / share(c) * wins(u, i, n-size)
				}
				out[index(i, n)] -= c.Speed * (atLeast(u, i, n) - atLeast(u, i, n+1))
			}
		}
	}
	return fluid.Model{Start: make([]float64, len(two)*levels), Drift: drift}
}
