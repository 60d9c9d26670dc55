// Package study has what the example programs share: their flags, and saving
// figures and tables.
package study

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// Study is one run of an example. Its methods end the program on an error.
type Study struct {
	out   string
	quick bool
}

// Begin reads the flags -out and -quick.
func Begin() Study {
	var s Study
	flag.StringVar(&s.out, "out", "out", "the `folder` for figures and tables")
	flag.BoolVar(&s.quick, "quick", false, "simulate far less, to end within half a minute")
	flag.Parse()
	log.SetFlags(0)
	Check(os.MkdirAll(s.out, 0o777))
	return s
}

// Check ends the program if err is not nil.
func Check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// Must returns value, or ends the program if err is not nil.
func Must[T any](value T, err error) T {
	Check(err)
	return value
}

// Size returns full, or quick under -quick.
func (s Study) Size(full, quick int) int {
	if s.quick {
		return quick
	}
	return full
}

// Draw saves a figure as name.png.
func (s Study) Draw(name string, f chart.Figure) {
	path := filepath.Join(s.out, name+".png")
	Check(f.Save(path))
	fmt.Println("wrote", path)
}

// Table prints a table with its caption, and saves both as name.md. The first row is the header.
func (s Study) Table(name, caption string, rows [][]string) {
	var text strings.Builder
	text.WriteString(caption + "\n\n")
	for i, row := range rows {
		if text.WriteString("| " + strings.Join(row, " | ") + " |\n"); i == 0 {
			text.WriteString(strings.Repeat("| --- ", len(row)) + "|\n")
		}
	}
	Check(os.WriteFile(filepath.Join(s.out, name+".md"), []byte(text.String()), 0o666))
	fmt.Println(text.String())
}

// Simulate returns a system's simulated figures, and logs any warnings.
func Simulate(sys sim.System, opts sim.Options) result.Rows {
	res := Must(sim.Run(context.Background(), sys, opts))
	for _, notice := range res.Notices.Without(result.LeftOut) { // no example draws such figures
		if notice.Level == result.Warning {
			log.Println("warning:", notice)
		}
	}
	return res.Rows
}

// Solve returns a system's figures by theory.
func Solve(sys sim.System) result.Rows {
	return Must(validate.Predict(context.Background(), sys, validate.Options{})).Rows
}

// Point returns a figure as a point at x. A tail that is too rare for a row is zero,
// and any other figure that was left out is NaN, which is not drawn.
func Point(x float64, rows result.Rows, method result.Method, key result.Key) chart.Point {
	row, found := rows.Find(method, key)
	if !found && key.Metric != result.Tail {
		row.Value = math.NaN()
	}
	return chart.At(x, row)
}

// OverTime returns a figure at each of some snapshots.
func OverTime(times []float64, rows result.Rows, method result.Method, key result.Key) (points []chart.Point) {
	for _, t := range times {
		key.Time = result.Some(t)
		points = append(points, Point(t, rows, method, key))
	}
	return points
}

// Steps returns n+1 evenly spaced numbers from first to last.
func Steps(first, last float64, n int) []float64 {
	steps := make([]float64, n+1)
	for i := range steps {
		steps[i] = first + (last-first)*(float64(i)/float64(n))
	}
	return steps
}

// Mean returns the mean of independent values as a point at x, with its 95% interval.
func Mean(x float64, values []float64) chart.Point {
	n := float64(len(values))
	mean, sd := stat.MeanStdDev(values, nil)
	half := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * stat.StdErr(sd, n)
	return chart.Point{X: x, Y: mean, Low: mean - half, High: mean + half}
}
