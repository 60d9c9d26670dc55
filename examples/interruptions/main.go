// Command interruptions redraws Figures 1 to 4 of Bonald and Comte, "Balanced Fair
// Resource Sharing in Computer Clusters": a few interruptions per job bring a pool
// close to balanced fairness, whatever the sizes. It judges whether one is enough, and
// finds the best number when each has a cost.
package main

import (
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// setting is the pool of one of the paper's figures.
type setting struct {
	title   string
	servers int
	classes []policy.Class
	groups  []string // the classes to draw
	efforts []effort
}

// effort is a load that is simulated, and its number of runs.
type effort struct {
	load float64
	runs int
}

// A pool is noisier when it is busy, and when it is small.
var (
	small = []effort{{0.1, 4}, {0.2, 4}, {0.3, 4}, {0.4, 4}, {0.5, 4}, {0.6, 4}, {0.7, 6}, {0.8, 10}, {0.9, 20}}
	large = []effort{{0.1, 4}, {0.3, 4}, {0.5, 4}, {0.7, 4}, {0.8, 4}, {0.9, 8}}
)

var settings = []setting{
	{"two classes, each with its own server and a shared one", 3, []policy.Class{{Servers: []int{0, 2}}, {Servers: []int{1, 2}}}, []string{result.All}, small},
	{"class 1 has both servers, class 2 only the second", 2, []policy.Class{{Servers: []int{0, 1}}, {Servers: []int{1}}}, []string{"class1", "class2"}, small},
	{"2 random servers of 100", 100, []policy.Class{{Random: 2}}, []string{result.All}, large},
	{"3 random servers of 100", 100, []policy.Class{{Random: 3}}, []string{result.All}, large},
}

type law struct {
	name string
	size dist.Distribution
}

var (
	hyperexponential = law{"hyperexponential", dist.HyperExponential{Means: []float64{5, 0.2}, Weights: []float64{1, 5}}}

	laws = []law{
		{"bimodal phases", study.Must(dist.NewPhases(0.2, []int{25, 1}, []float64{1, 5}))},
		hyperexponential,
		{"Zipf phases", study.Must(dist.NewZipfPhases(1, 200, 2))},
	}
)

// trial is a pool under some traffic and one scheduler.
type trial struct {
	setting
	law
	load, m, overhead float64
}

func (t trial) system() sim.System {
	return sim.System{
		Clusters: []sim.Cluster{{Servers: t.servers}},
		Arrivals: sim.Arrivals{Load: t.load},
		Size:     t.size,
		Policy:   policy.Pool{Classes: t.classes, Interruptions: t.m, Overhead: t.overhead},
	}
}

// inflation returns the factor by which the overhead multiplies the work.
func (t trial) inflation() float64 { return 1 / (1 - t.overhead*t.m/t.size.Moment(1)) }

// simulate measures runs of a million events each, as the paper does. An event is an
// arrival, an interruption or an end.
func (t trial) simulate(s study.Study, runs int) result.Rows {
	mean, busy := t.size.Moment(1), t.load*t.inflation()
	eventRate := t.load * float64(t.servers) / mean * (2 + t.m*t.inflation())
	// A queue forgets its start in a time of the order E[size²] / (mean size × (1−load)²).
	memory := t.size.Moment(2) / mean / ((1 - busy) * (1 - busy)) / float64(min(t.servers, 10))
	opts := sim.Options{
		Seed:         1,
		Replications: s.Size(runs, 4),
		Warmup:       float64(s.Size(20, 4)) * memory,
		Length:       float64(s.Size(1_000_000, 30_000)) / eventRate,
	}
	// The simulator checks a stated warm-up with a long run, which -quick has to cut short.
	events := float64(opts.Replications) * (opts.Warmup + opts.Length) * eventRate
	opts.MaxEvents = int64(s.Size(0, int(2*events)))
	return study.Simulate(t.system(), opts)
}

// fair returns the figures of balanced fairness, with no interruptions to pay for.
func (t trial) fair() result.Rows {
	t.overhead = 0
	return study.Solve(t.system())
}

func main() {
	s := study.Begin()
	var gaps [][]string
	for i, set := range settings {
		if s.Size(0, 1) == 1 { // -quick has time only for the loads of the table
			set.efforts = slices.DeleteFunc(slices.Clone(set.efforts), func(e effort) bool { return !slices.Contains(judgedLoads, e.load) })
		}
		runs := simulateAll(s, set)
		s.Draw(fmt.Sprint("interruptions-", i+1), runs.figure(i+1))
		gaps = append(gaps, runs.gaps(i+1)...)
	}
	printGaps(s, gaps)
	drawOverhead(s)
}
