package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// cell is the share of runs inside a figure's band, for either kind of band.
type cell struct {
	byCovariance, byPaths float64
	hasBand, nearNormal   bool
}

func (c cell) text() (byCovariance, byPaths string) {
	mark := " *"
	if c.nearNormal {
		mark = ""
	}
	byCovariance = "too rare for a band"
	if c.hasBand {
		byCovariance = percent(100 * c.byCovariance)
	}
	return byCovariance + mark, percent(100*c.byPaths) + mark
}

func percent(x float64) string { return fmt.Sprintf("%.1f%%", x) }

// coverageTables prints the paper's three tables of the share of runs inside the 95% band.
func coverageTables(s study.Study) {
	count := s.Size(1000, 100)
	tables := make([][][]string, len(figures))
	var nearNormal []float64
	for _, c := range codes {
		for i, cell := range coverage(farm(s, c.l, c.k), count, s.Size(10_000, 2000)) {
			byCovariance, byPaths := cell.text()
			tables[i] = append(tables[i], []string{fmt.Sprint(c.l), fmt.Sprint(c.k), byCovariance, byPaths, percent(c.coverage[i])})
			if cell.nearNormal {
				nearNormal = append(nearNormal, cell.byCovariance)
			}
		}
	}
	header := [][]string{{"L", "k", "by the covariance", "by diffusion paths", "paper"}}
	noise := 196 * math.Sqrt(0.95*0.05/float64(count))
	for i, f := range figures {
		caption := fmt.Sprintf("Share of %d runs inside the 95%% band of %s. Binomial noise is ±%.1f points (95%%). "+
			"A * marks a count too small to be near normal.", count, f.title, noise)
		s.Table("mds-coverage-"+f.name, caption, slices.Concat(header, tables[i]))
	}
	lowestTable(s, nearNormal, count)
}

// lowestTable prints how likely it is that chance alone puts one of the cells as low as the lowest.
func lowestTable(s study.Study, shares []float64, count int) {
	lowest := slices.Min(shares)
	inside := distuv.Binomial{N: float64(count), P: 0.95}
	one := inside.CDF(math.Round(lowest * float64(count)))
	some := 1 - math.Pow(1-one, float64(len(shares)))
	s.Table("mds-coverage-lowest", "The lowest cell that is near normal, if every band is exact and the cells are independent.", [][]string{
		{"cells", "lowest", "chance that one cell is as low", "chance that some cell is"},
		{fmt.Sprint(len(shares)), percent(100 * lowest), fmt.Sprintf("%.2g%%", 100*one), percent(100 * some)},
	})
}

// pathBands returns each figure's band at the horizon as the paper makes it, from diffusion paths.
func pathBands(sys sim.System, paths int) (bands [3]chart.Point) {
	maker, layout := diffusion(sys)
	source := rand.NewPCG(1, 2)
	var ends [3][]float64
	for range paths {
		end := maker.Path(sys.Servers(), source)[steps]
		ends[0] = append(ends[0], layout.Tail(end, 0, figures[0].level))
		ends[1] = append(ends[1], layout.Tail(end, 0, figures[1].level))
		ends[2] = append(ends[2], layout.Queue(end))
	}
	for i, values := range ends {
		bands[i].Low, bands[i].High = middle95(values)
	}
	return bands
}

// middle95 returns the range that holds the middle 95% of some values. It sorts them.
func middle95(values []float64) (low, high float64) {
	slices.Sort(values)
	return stat.Quantile(0.025, stat.LinInterp, values, nil), stat.Quantile(0.975, stat.LinInterp, values, nil)
}

// coverage simulates a farm count times, and returns the cell of each figure.
func coverage(sys sim.System, count, paths int) (cells [3]cell) {
	const hair = 1e-12 // keeps a count of 0 inside a band that has shrunk to nothing
	bands := pathBands(sys, paths)
	tally := func(_ int, rows result.Rows) {
		for i, f := range figures {
			key, _ := f.keys()
			row, _ := rows.Find(result.Simulation, key)
			if row.Value >= bands[i].Low-hair && row.Value <= bands[i].High+hair {
				cells[i].byPaths += 1 / float64(count)
			}
		}
	}
	opts := validate.Options{Sim: sim.Options{Seed: 1, Replications: count, Each: tally}}
	res := study.Must(validate.Run(context.Background(), sys, opts))
	if res.Verdict != result.Pass {
		fmt.Println(sys.Policy, "has the verdict", res.Verdict, res.Reasons)
	}
	for i, f := range figures {
		_, key := f.keys()
		for _, check := range res.Checks {
			if check.Key == key {
				cells[i].byCovariance = check.Simulated
				cells[i].hasBand = true
				cells[i].nearNormal = check.Verdict != result.Shown
			}
		}
	}
	return cells
}
