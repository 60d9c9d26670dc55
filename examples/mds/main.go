// Command mds redoes the tables of Budhiraja and Friedlander, "Diffusion
// Approximations for Load Balancing Mechanisms in Cloud Storage Systems", and sets
// replication against coding at equal storage.
//
// The load of 0.9, the horizon of 10, the empty start and the 10,000 servers are assumed.
package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

const horizon = 10

// code is one cell of the paper's tables, with what the paper printed there.
type code struct {
	l, k      int
	coverage  [3]float64 // percent, for each of the figures
	run, path float64    // seconds
}

var codes = []code{
	{2, 1, [3]float64{95.1, 97.1, 95.2}, 22.6, 0.29},
	{3, 1, [3]float64{96.3, 100, 94.8}, 23.8, 0.50},
	{4, 1, [3]float64{97.7, 100, 94.8}, 25.4, 0.79},
	{5, 1, [3]float64{95.9, 100, 95.4}, 19.2, 0.79},
	{3, 2, [3]float64{96.5, 94.9, 94.7}, 39.1, 2.4},
	{4, 2, [3]float64{95.3, 95.6, 92.9}, 38.0, 3.7},
	{5, 2, [3]float64{95.6, 100, 94.9}, 33.1, 4.6},
	{4, 3, [3]float64{96.8, 96.7, 96.8}, 44.5, 6.0},
	{5, 3, [3]float64{97.5, 96.4, 95.1}, 45.5, 10.0},
	{5, 4, [3]float64{97.1, 95.0, 94.8}, 57.4, 16.3},
}

// figure is the subject of one table. Level 0 is the mean queue.
type figure struct {
	name, title string
	level       int
}

var figures = []figure{{"empty", "the number of empty queues", 1}, {"long", "the number of queues of over 5 jobs", 6}, {"mean", "the mean queue length", 0}}

func (f figure) keys() (value, coverage result.Key) {
	value = result.Key{Metric: result.Tail, Group: result.All, Level: f.level, Time: result.Some(horizon)}
	coverage = value
	if coverage.Metric = result.CoverageTail; f.level == 0 {
		value.Metric, coverage.Metric = result.Queue, result.CoverageQueue
	}
	return value, coverage
}

func main() {
	s := study.Begin()
	servers, runs := s.Size(10_000, 2000), s.Size(1000, 100)
	tables := make([][][]string, len(figures))
	times := [][]string{{"L", "k", "one run", "paper's run", "whole band", "one diffusion path", "paper's path"}}
	for _, c := range codes {
		sys := sim.System{
			Clusters: []sim.Cluster{{Servers: servers}}, Arrivals: sim.Arrivals{Load: 0.9},
			Policy: policy.MDS{L: c.l, K: c.k}, Transient: &sim.Transient{Until: horizon},
		}
		ends, perPath := diffusionEnds(sys, s.Size(10_000, 2000))
		for i, cells := range coverage(sys, runs, ends) {
			tables[i] = append(tables[i], slices.Concat([]string{fmt.Sprint(c.l), fmt.Sprint(c.k)}, cells, []string{fmt.Sprintf("%.1f%%", c.coverage[i])}))
		}
		oneRun := timed(func() { study.Simulate(sys, sim.Options{Replications: 10, Workers: 1}) }) / 10
		times = append(times, []string{
			fmt.Sprint(c.l), fmt.Sprint(c.k), ms(oneRun), fmt.Sprint(c.run, " s"), ms(timed(func() { study.Solve(sys) })), ms(perPath), fmt.Sprint(c.path, " s"),
		})
	}
	for i, f := range figures {
		caption := fmt.Sprintf("Share of %d runs of %d servers inside the 95%% band of %s. Binomial noise is ±%.1f points (95%%). "+
			"A * marks a count too small to be near normal.", runs, servers, f.title, 196*math.Sqrt(0.95*0.05/float64(runs)))
		s.Table("mds-coverage-"+f.name, caption, append([][]string{{"L", "k", "by the covariance", "by diffusion paths", "paper"}}, tables[i]...))
	}
	s.Table("mds-times", fmt.Sprintf("Time on one core, for %d servers. A path has 100 steps. The paper's times are from another machine.", servers), times)
	s.Draw("mds-storage", storage(s))
}

// diffusionEnds returns each figure at the horizon on some paths, sorted, and the time of a path.
func diffusionEnds(sys sim.System, paths int) (ends [3][]float64, perPath time.Duration) {
	ctx := context.Background()
	model, layout, err := study.Must(validate.FluidFarm(sys)).Model(ctx, horizon)
	study.Check(err)
	diffusion, source := study.Must(model.Diffusion(ctx, study.Steps(0, horizon, 100))), rand.NewPCG(1, 2)
	perPath = timed(func() {
		for range paths {
			end := diffusion.Path(sys.Servers(), source)[100]
			ends[0], ends[1], ends[2] = append(ends[0], layout.Tail(end, 0, 1)), append(ends[1], layout.Tail(end, 0, 6)), append(ends[2], layout.Queue(end))
		}
	}) / time.Duration(paths)
	for _, values := range ends {
		slices.Sort(values)
	}
	return ends, perPath
}

// coverage returns, for each figure, the share of runs inside either kind of band.
func coverage(sys sim.System, runs int, ends [3][]float64) (cells [3][]string) {
	var inside [3]float64
	res := study.Must(validate.Run(context.Background(), sys, validate.Options{Sim: sim.Options{Seed: 1, Replications: runs, Each: func(_ int, rows result.Rows) {
		for i, f := range figures {
			key, _ := f.keys()
			// The hair of room keeps a count of 0 inside a band that has shrunk to nothing.
			if row, _ := rows.Find(result.Simulation, key); row.Value >= stat.Quantile(0.025, stat.LinInterp, ends[i], nil)-1e-12 &&
				row.Value <= stat.Quantile(0.975, stat.LinInterp, ends[i], nil)+1e-12 {
				inside[i]++
			}
		}
	}}}))
	if res.Verdict != result.Pass {
		fmt.Println(sys.Policy, "has the verdict", res.Verdict, res.Reasons)
	}
	for i, f := range figures {
		_, key := f.keys()
		band, mark := "too rare for a band", " *"
		if j := slices.IndexFunc(res.Checks, func(c result.Check) bool { return c.Key == key }); j >= 0 {
			if band = fmt.Sprintf("%.1f%%", 100*res.Checks[j].Simulated); res.Checks[j].Verdict != result.Shown {
				mark = ""
			}
		}
		cells[i] = []string{band + mark, fmt.Sprintf("%.1f%%", 100*inside[i]/float64(runs)) + mark}
	}
	return cells
}

func timed(work func()) time.Duration {
	began := time.Now()
	work()
	return time.Since(began)
}

func ms(d time.Duration) string { return fmt.Sprintf("%.3g ms", d.Seconds()*1000) }
