package main

import (
	"context"
	"fmt"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// capacity is the most jobs that the default farm can serve, for each server and unit of time.
const capacity = 0.4*0.5 + 0.6*0.25

// rates are those of Figures 6 and 7. A rate's place here is its colour.
var rates = []float64{0.25, 0.5, 1}

// curve is a figure at one rate, by the limit and by simulation.
type curve struct{ limit, simulated []chart.Point }

func (c *curve) add(x float64, solved, simulated result.Rows, key result.Key) {
	c.limit = append(c.limit, study.Point(x, solved, result.Fluid, key))
	c.simulated = append(c.simulated, study.Point(x, simulated, result.Simulation, key))
}

func (c *curve) drawIn(p *chart.Panel, color int) {
	p.Series = append(p.Series,
		chart.Series{Color: color, Points: c.limit},
		chart.Series{Name: fmt.Sprint("λ = ", rates[color]), Style: chart.Marks, Color: color, Points: c.simulated})
}

// steady is Figure 6.
func steady(s study.Study) chart.Figure {
	f := chart.Figure{Title: "Figure 6: the steady state under the cost x/speed" + howDrawn, SameScales: true}
	for _, cluster := range clusters {
		f.Panels = append(f.Panels, chart.Panel{
			Title: "the " + cluster + " cluster",
			X:     chart.Axis{Label: "jobs n", Names: []string{"0", "1", "2", "3", "4", "5"}},
			Y:     chart.Axis{Label: tailLabel},
		})
	}
	for color, rate := range rates {
		sys := farm(1000, rate, policy.Delay)
		solved := study.Solve(sys)
		simulated := study.Simulate(sys, sim.Options{Seed: 1, Replications: s.Size(20, 5), Warmup: 200, Length: 500})
		for i, cluster := range clusters {
			tails := curve{limit: []chart.Point{{X: 0, Y: 1}}}
			for n := 1; n <= 5; n++ {
				tails.add(float64(n), solved, simulated, tail(cluster, n))
			}
			tails.drawIn(&f.Panels[i], color)
		}
	}
	return f
}

// buffers is Figure 7, whose cost the paper does not name. Below the paper's metric is the loss that it stands for.
func buffers(s study.Study) chart.Figure {
	var top, bottom []chart.Panel
	for _, c := range delayAndLength {
		fullPanel := chart.Panel{Title: c.name, X: chart.Axis{Label: "buffer"}, Y: chart.Axis{Label: "share of servers that are full"}}
		lossPanel := chart.Panel{Title: c.name, X: chart.Axis{Label: "buffer"}, Y: chart.Axis{Label: "share of jobs that are lost"}}
		for color, rate := range rates {
			var full, loss curve
			for buffer := 1; buffer <= 10; buffer += s.Size(1, 3) {
				sys := farm(1000, rate, c.cost)
				sys.Clusters[0].Buffer, sys.Clusters[1].Buffer = buffer, buffer
				sys.Transient = &sim.Transient{Until: 400}
				solved := study.Must(validate.Predict(context.Background(), sys, validate.Options{LimitOnly: true})).Rows
				simulated := study.Simulate(sys, sim.Options{Seed: 1, Replications: s.Size(5, 3)})
				full.add(float64(buffer), solved, simulated, result.Key{Metric: result.Full})
				loss.add(float64(buffer), solved, simulated, result.Key{Metric: result.Loss})
			}
			full.drawIn(&fullPanel, color)
			loss.drawIn(&lossPanel, color)
		}
		beyond := excess(0.5)
		beyond.Name = "the share of jobs beyond the capacity"
		lossPanel.Series = append(lossPanel.Series, beyond, excess(1))
		top = append(top, fullPanel)
		bottom = append(bottom, lossPanel)
	}
	return chart.Figure{Title: "Figure 7: the buffer, on average to time 400" + howDrawn, Panels: append(top, bottom...), SameScales: true}
}

// excess is the share of jobs that no policy and no buffer can serve in the long run.
func excess(rate float64) chart.Series {
	share := 1 - capacity/rate
	return chart.Series{Style: chart.Dotted, Color: 4, Points: []chart.Point{{X: 1, Y: share}, {X: 10, Y: share}}}
}
