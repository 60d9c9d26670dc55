package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/result"
)

const (
	overheadRuns = 6
	// busiest is the highest load, with the overhead, that is drawn.
	busiest = 0.92
)

var delay = result.Key{Metric: result.Response}

// drawOverhead takes up the paper's open question of what interruptions cost.
func drawOverhead(s study.Study) {
	set := settings[2]
	f := chart.Figure{Title: "The cost of interruptions: " + set.title + ", hyperexponential sizes of mean 1", SameScales: true}
	rows := [][]string{{"Load", "Overhead", "Best m", "Its mean delay", "Next best m", "Its mean delay", "FCFS"}}
	for _, load := range []float64{0.5, 0.8} {
		p := chart.Panel{
			Title: fmt.Sprint("load ", load),
			X:     chart.Axis{Label: "m", Log: true},
			Y:     chart.Axis{Label: "mean delay", Log: true},
		}
		t := trial{setting: set, law: hyperexponential, load: load}
		fcfs := study.Point(0, t.simulate(s, overheadRuns), result.Simulation, delay)
		for i, overhead := range []float64{0, 0.01, 0.05} {
			t.overhead = overhead
			name, color := fmt.Sprint("overhead ", overhead), []int{fairColor, 3, 5}[i]
			marks := t.delays(s)
			p.Series = append(p.Series,
				chart.Series{Name: name, Style: chart.Marks, Color: color, Points: marks},
				chart.Series{Name: name + ", balanced fairness", Color: color, Points: t.fairDelays()})
			ranked := slices.SortedFunc(slices.Values(marks), func(a, b chart.Point) int { return cmp.Compare(a.Y, b.Y) })
			if math.IsNaN(ranked[0].Y) { // a quick run may be too short for a mean, and then nothing is ranked
				continue
			}
			rows = append(rows, []string{
				fmt.Sprint(load), fmt.Sprint(overhead),
				fmt.Sprint(ranked[0].X), withInterval(ranked[0]), fmt.Sprint(ranked[1].X), withInterval(ranked[1]), withInterval(fcfs),
			})
		}
		f.Panels = append(f.Panels, p)
	}
	s.Draw("interruptions-overhead", f)
	s.Table("interruptions-best", "The best m among the powers of 2 from 1/4 to 16, with 95% intervals.", rows)
}

func (t trial) keepsUp() bool { return t.inflation() > 0 && t.load*t.inflation() <= busiest }

// delays returns the simulated mean delay against m.
func (t trial) delays(s study.Study) (points []chart.Point) {
	for t.m = 0.25; t.m <= 16 && t.keepsUp(); t.m *= 2 {
		points = append(points, study.Point(t.m, t.simulate(s, overheadRuns), result.Simulation, delay))
	}
	return points
}

// fairDelays returns, against m, the mean delay of balanced fairness for jobs that have grown by their overhead.
func (t trial) fairDelays() (points []chart.Point) {
	for _, exponent := range study.Steps(-2, 4, 120) {
		t.m = math.Exp2(exponent)
		if !t.keepsUp() {
			break
		}
		grown := t
		grown.load *= t.inflation()
		points = append(points, chart.Point{X: t.m, Y: t.inflation() * study.Point(0, grown.fair(), result.Ideal, delay).Y})
	}
	return points
}

func withInterval(p chart.Point) string {
	if p.Low == p.High { // a quick run may be too short for an interval
		return fmt.Sprintf("%.3f", p.Y)
	}
	return fmt.Sprintf("%.3f ± %.3f", p.Y, max(p.High-p.Y, p.Y-p.Low))
}
