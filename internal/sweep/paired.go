package sweep

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/result"
)

// mostRuns is how many replications are kept to measure a correlation.
const mostRuns = 1000

// compared reports whether a swept key changes how the same jobs are handled.
func compared(key string) bool {
	top, _, _ := strings.Cut(key, ".")
	return top == "policy" || top == "view" || top == "discipline"
}

// others names a case by its settings that are not compared.
func others(settings result.Case) string {
	return slices.DeleteFunc(slices.Clone(settings), func(s result.Setting) bool { return compared(s.Key) }).String()
}

func comparedMetrics() []result.Metric {
	return []result.Metric{
		result.Queue, result.Loss, result.Response, result.ResponseP50, result.ResponseP90, result.ResponseP99, result.ResponseP999, result.Wait,
	}
}

func (o *outcome) record(replication int, rows result.Rows) {
	if replication == 0 {
		o.Runs = map[result.Metric][]float64{}
	}
	for _, metric := range comparedMetrics() {
		if row, found := rows.Find(result.Simulation, result.Key{Metric: metric}); found && len(o.Runs[metric]) == replication && replication < mostRuns {
			o.Runs[metric] = append(o.Runs[metric], row.Value)
		}
	}
}

// differences returns each figure of a case less the first case's.
//
// Replications of one number meet the same jobs, so their errors are correlated and
// partly cancel. With n ≤ m runs, the two means have the correlation ρ·√(n/m).
func differences(first, other *outcome) (rows result.Rows) {
	for _, metric := range comparedMetrics() {
		key := result.Key{Metric: metric, Group: result.All}
		a, inFirst := first.Result.Rows.Find(result.Simulation, key)
		b, inOther := other.Result.Rows.Find(result.Simulation, key)
		if !inFirst || !inOther {
			continue
		}
		row := result.Row{Key: key, Method: result.Difference, Value: b.Value - a.Value}
		if a.Low.Valid && b.Low.Valid {
			n, m := first.Result.Effort[0].Replications, other.Result.Effort[0].Replications
			n, m = min(n, m), max(n, m)
			pairs := min(len(first.Runs[metric]), len(other.Runs[metric]))
			rho := stat.Correlation(first.Runs[metric][:pairs], other.Runs[metric][:pairs], nil)
			if pairs < 2 || math.IsNaN(rho) {
				rho = 0
			}
			x, y := a.StdErr.Value, b.StdErr.Value
			se := math.Sqrt(max(0, x*x+y*y-2*rho*math.Sqrt(float64(n)/float64(m))*x*y))
			if _, percentile := metric.Quantile(); percentile {
				n = min(n, stats.Sections)
			}
			half := stats.T(0.05, n) * se
			row.StdErr, row.Low, row.High = result.Some(se), result.Some(row.Value-half), result.Some(row.Value+half)
		}
		rows = append(rows, row)
	}
	return rows
}
