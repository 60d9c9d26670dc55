// Command interruptions redraws Figures 1 to 4 of Bonald and Comte, "Balanced Fair
// Resource Sharing in Computer Clusters": a few interruptions per job bring a pool
// close to balanced fairness, whatever the sizes.
package main

import (
	"fmt"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

type setting struct {
	title   string
	servers int
	classes []policy.Class
	groups  []string // the classes to draw
}

func main() {
	s := study.Begin()
	all := []string{result.All}
	for i, set := range []setting{
		{"two classes, each with its own server and a shared one", 3, []policy.Class{{Servers: []int{0, 2}}, {Servers: []int{1, 2}}}, all},
		{"class1 has both servers, class2 only the second", 2, []policy.Class{{Servers: []int{0, 1}}, {Servers: []int{1}}}, []string{"class1", "class2"}},
		{"2 random servers of 100", 100, []policy.Class{{Random: 2}}, all},
		{"3 random servers of 100", 100, []policy.Class{{Random: 3}}, all},
	} {
		s.Draw(fmt.Sprint("interruptions-", i+1), chart.Figure{Title: fmt.Sprintf("Figure %d: %s", i+1, set.title), Panels: panels(s, set), Columns: 3})
	}
}

// panels returns a column for each law of sizes: the service rate above, and the delay below.
func panels(s study.Study, set setting) []chart.Panel {
	sizes := []dist.Distribution{
		study.Must(dist.NewPhases(0.2, []int{25, 1}, []float64{1, 5})),
		dist.HyperExponential{Means: []float64{5, 0.2}, Weights: []float64{1, 5}},
		study.Must(dist.NewZipfPhases(1, 200, 2)),
	}
	out := make([]chart.Panel, 6)
	for column, size := range sizes {
		title, load := []string{"bimodal phases", "hyperexponential", "Zipf phases"}[column], chart.Axis{Label: "load"}
		out[column] = chart.Panel{Title: title, X: load, Y: chart.Axis{Label: "mean service rate"}}
		out[3+column] = chart.Panel{Title: title, X: load, Y: chart.Axis{Label: "mean delay", Log: true}}
		system := func(load, m float64) sim.System {
			return sim.System{
				Clusters: []sim.Cluster{{Servers: set.servers}}, Arrivals: sim.Arrivals{Load: load}, Size: size,
				Policy: policy.Pool{Classes: set.classes, Interruptions: m},
			}
		}
		add := func(name string, color int, method result.Method, loads []float64, answer func(load float64) result.Rows) {
			var answers []result.Rows
			for _, load := range loads {
				answers = append(answers, answer(load))
			}
			for row, metric := range []result.Metric{result.ServiceRate, result.Response} {
				for g, group := range set.groups {
					series := chart.Series{Name: name, Color: color, Style: []chart.Style{chart.Joined, chart.Marks}[g]}
					if method == result.Ideal {
						series.Style = []chart.Style{chart.Line, chart.Dashed}[g]
					}
					if group != result.All {
						series.Name += ", " + group
					}
					for i, load := range loads {
						series.Points = append(series.Points, study.Point(load, answers[i], method, result.Key{Metric: metric, Group: group}))
					}
					out[3*row+column].Series = append(out[3*row+column].Series, series)
				}
			}
		}
		add("balanced fairness", 4, result.Ideal, study.Steps(0.02, 0.92, 45), func(load float64) result.Rows { return study.Solve(system(load, 0)) })
		for color, m := range []float64{0, 1, 5} {
			add([]string{"FCFS", "m = 1", "m = 5"}[color], color, result.Simulation, study.Steps(0.1, 0.9, s.Size(4, 2)), func(load float64) result.Rows {
				// A queue forgets its start in a time of the order E[size²] / (mean size × (1−load)²).
				memory := size.Moment(2) / size.Moment(1) / ((1 - load) * (1 - load)) / float64(min(set.servers, 10))
				warmup := float64(s.Size(20, 4)) * memory
				length := max(warmup, float64(s.Size(25_000, 3000))*size.Moment(1)/float64(set.servers))
				return study.Simulate(system(load, m), sim.Options{Seed: 1, Replications: s.Size(20, 6), Warmup: warmup, Length: length})
			})
		}
	}
	return out
}
