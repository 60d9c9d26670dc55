package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/result"
)

var schedulers = []struct {
	name string
	m    float64
}{{"FCFS", 0}, {"m = 1", 1}, {"m = 5", 5}}

const fairColor = 4

type point struct {
	law     string
	load, m float64
}

// simulated has the figures of one setting.
type simulated struct {
	setting
	rows map[point]result.Rows
}

func simulateAll(s study.Study, set setting) simulated {
	out := simulated{set, map[point]result.Rows{}}
	for _, l := range laws {
		for _, scheduler := range schedulers {
			for _, e := range set.efforts {
				t := trial{setting: set, law: l, load: e.load, m: scheduler.m}
				out.rows[point{l.name, t.load, t.m}] = t.simulate(s, e.runs)
			}
		}
	}
	return out
}

// figure has a column for each law of sizes, and for each class a row of service rates and a row of delays.
func (r simulated) figure(number int) chart.Figure {
	f := chart.Figure{Title: fmt.Sprintf("Figure %d: %s", number, r.title), Columns: len(laws), SameScales: true}
	for _, metric := range []result.Metric{result.ServiceRate, result.Response} {
		for _, group := range r.groups {
			for _, l := range laws {
				f.Panels = append(f.Panels, r.panel(l, result.Key{Metric: metric, Group: group}))
			}
		}
	}
	return f
}

func (r simulated) panel(l law, key result.Key) chart.Panel {
	p := chart.Panel{Title: l.name, X: chart.Axis{Label: "load", Max: 1}, Y: chart.Axis{Label: "mean service rate"}}
	if key.Metric == result.Response {
		p.Y = chart.Axis{Label: "mean delay", Log: true}
	}
	if key.Group != result.All {
		p.Title = className(key.Group) + ", " + l.name
	}
	fair := chart.Series{Name: "balanced fairness", Color: fairColor}
	for _, load := range study.Steps(0.01, 0.95, 94) {
		fair.Points = append(fair.Points, study.Point(load, trial{setting: r.setting, law: l, load: load}.fair(), result.Ideal, key))
	}
	p.Series = append(p.Series, fair)
	for color, scheduler := range schedulers {
		marks := chart.Series{Name: scheduler.name, Style: chart.Marks, Color: color}
		for _, e := range r.efforts {
			marks.Points = append(marks.Points, study.Point(e.load, r.rows[point{l.name, e.load, scheduler.m}], result.Simulation, key))
		}
		p.Series = append(p.Series, marks)
	}
	return p
}

func className(group string) string { return strings.Replace(group, "class", "class ", 1) }

// judgedLoads are those at which the table holds the schedulers against balanced fairness.
var judgedLoads = []float64{0.5, 0.9}

// gaps returns a row of the table for each class and law.
func (r simulated) gaps(number int) (rows [][]string) {
	for _, group := range r.groups {
		name := fmt.Sprint(number)
		if group != result.All {
			name += ", " + className(group)
		}
		key := result.Key{Metric: result.Response, Group: group}
		for _, l := range laws {
			row := []string{name, l.name}
			for _, load := range judgedLoads {
				fair := study.Point(load, trial{setting: r.setting, law: l, load: load}.fair(), result.Ideal, key).Y
				for _, scheduler := range schedulers {
					delay := study.Point(load, r.rows[point{l.name, load, scheduler.m}], result.Simulation, key)
					row = append(row, excess(delay, fair))
				}
			}
			rows = append(rows, row)
		}
	}
	return rows
}

// excess returns how far a simulated value is above another, in percent, with the longer side of its interval.
func excess(p chart.Point, over float64) string {
	if math.IsNaN(p.Y) {
		return "too few jobs"
	}
	percent := int(math.Round(100 * (p.Y/over - 1)))
	if p.Low == p.High { // a quick run may be too short for an interval
		return fmt.Sprint(percent)
	}
	return fmt.Sprintf("%d ± %.0f", percent, math.Ceil(100*max(p.High-p.Y, p.Y-p.Low)/over))
}

func printGaps(s study.Study, rows [][]string) {
	header := []string{"Figure", "Sizes"}
	for _, load := range judgedLoads {
		for _, scheduler := range schedulers {
			header = append(header, fmt.Sprintf("Load %v, %s", load, scheduler.name))
		}
	}
	s.Table("interruptions-gaps", "The mean delay above that of balanced fairness, in percent, with 95% intervals.", append([][]string{header}, rows...))
}
