package study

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

// compared reports whether a setting changes only how the same jobs are handled.
func compared(setting result.Setting) bool {
	path := strings.Split(setting.Key, ".")
	if path[0] == "classes" {
		return len(path) == 3 && path[2] == "priority"
	}
	if setting.Key == "arrivals.spill" {
		return true
	}
	return slices.Contains([]string{"policy", "view", "discipline", "client", "health", "eject", "balancer", "max_wait", "cache", "autoscale", "services", "calls", "blocking"}, path[0])
}

// pairGroup is the same for cases that are paired: it is their settings that are not compared.
func pairGroup(settings result.Case) string {
	return slices.DeleteFunc(slices.Clone(settings), compared).String()
}

// compares reports whether a row gets a difference: the main figures of the whole
// period do, of all jobs and of each class.
func (o *outcome) compares(row result.Row) bool {
	if row.Method != result.Simulation || row.Time.Valid || row.Group != result.All && !slices.Contains(o.classes, row.Group) {
		return false
	}
	metrics := []result.Metric{result.Queue, result.Held, result.Loss, result.Attempts, result.Goodput, result.Hits, result.Servers, result.Response, result.ResponseOver, result.Wait, result.Slowdown}
	return slices.Contains(metrics, row.Metric.Base())
}

// record keeps one replication's figures. It serves as [sim.Options.Each].
func (o *outcome) record(replication int, rows result.Rows) {
	if replication == 0 { // the run may have begun again, with a longer warm-up
		o.Runs = map[string][]float64{}
	}
	if replication >= mostRuns {
		return
	}
	for _, row := range rows.Where(o.compares) {
		label := row.Label()
		// After a replication that lacks the figure, the rest would pair with the wrong ones.
		if len(o.Runs[label]) == replication {
			o.Runs[label] = append(o.Runs[label], row.Value)
		}
	}
}

// recordInputs keeps one replication's inputs. It serves as [share.Run.Inputs].
func (o *outcome) recordInputs(replication int, excess map[string]float64) {
	if replication == 0 || o.Inputs == nil {
		o.Inputs = map[string][]float64{}
	}
	if replication >= mostRuns {
		return
	}
	for name, value := range excess {
		o.Inputs[name] = append(o.Inputs[name], value)
	}
}

// controls returns the names of a figure's control variates.
func (o *outcome) controls(metric result.Metric) []string {
	_, percentile := metric.Quantile()
	if percentile {
		return nil
	}
	return o.Result.Effort[0].Controls
}

// errors returns the replications' values of a figure, less what its controls explain.
func (o *outcome) errors(key result.Key) []float64 {
	var controls [][]float64
	for _, name := range o.controls(key.Metric) {
		controls = append(controls, o.Inputs[name])
	}
	if controls == nil {
		return o.Runs[key.Label()]
	}
	return stats.Residuals(o.Runs[key.Label()], controls)
}

// rowsWithDifferences returns the case's rows, and its differences from the baseline
// of its group. If the group has no baseline yet, this case becomes it.
func (o *outcome) rowsWithDifferences(baselines map[string]*outcome) result.Rows {
	group := pairGroup(o.settings)
	if baselines[group] == nil {
		baselines[group] = o
		return o.Result.Rows
	}
	rows := slices.Concat(o.Result.Rows, differences(baselines[group], o))
	rows.Sort()
	return rows
}

// differences returns each figure of a case less the baseline's.
//
// Replications of one number meet the same jobs, so their errors are correlated and
// partly cancel. If one case has n replications and the other m ≥ n, the two means
// have the correlation ρ·√(n/m), where ρ is that of single replications' errors.
func differences(baseline, other *outcome) result.Rows {
	var rows result.Rows
	others := other.Result.Rows.Where(other.compares)
	for _, a := range baseline.Result.Rows.Where(baseline.compares) {
		key := a.Key
		b, inOther := others.Find(result.Simulation, key)
		if !inOther {
			continue
		}
		row := result.Row{Key: key, Method: result.Difference, Value: b.Value - a.Value}
		if a.Low.Valid && b.Low.Valid {
			n, m := baseline.Result.Effort[0].Replications, other.Result.Effort[0].Replications
			n, m = min(n, m), max(n, m)
			rho := correlation(baseline.errors(key), other.errors(key))
			if key.Metric == result.Loss && baseline.Result.Effort[0].Split+other.Result.Effort[0].Split > 0 {
				rho = 0 // splitting has replications of its own, which meet other jobs
			}
			x, y := a.StdErr.Value, b.StdErr.Value
			stdErr := math.Sqrt(max(0, x*x+y*y-2*rho*math.Sqrt(float64(n)/float64(m))*x*y))
			half := stats.T(0.05, min(baseline.samples(key.Metric), other.samples(key.Metric))) * stdErr
			row.StdErr, row.Low, row.High = result.Some(stdErr), result.Some(row.Value-half), result.Some(row.Value+half)
			if other.Result.Notices.Has(result.Fitted) { // the two values may be those of different models of the log
				row.Low.Value -= max(0, b.Value-b.Low.Value-margin(b, other)) + max(0, a.High.Value-a.Value-margin(a, baseline))
				row.High.Value += max(0, b.High.Value-b.Value-margin(b, other)) + max(0, a.Value-a.Low.Value-margin(a, baseline))
			}
		}
		rows = append(rows, row)
	}
	return rows
}

// margin returns the part of a figure's interval, on each side, that chance explains.
func margin(row result.Row, of *outcome) float64 {
	return stats.T(0.05, of.samples(row.Metric)) * row.StdErr.Value
}

// correlation is that of the replications that both cases have, or 0 if they cannot show one.
func correlation(a, b []float64) float64 {
	pairs := min(len(a), len(b))
	rho := stat.Correlation(a[:pairs], b[:pairs], nil)
	if pairs < 2 || math.IsNaN(rho) {
		return 0
	}
	return rho
}

// samples returns how many independent values a figure's standard error rests on. That
// of a percentile comes from sections, each of which pools several replications.
func (o *outcome) samples(metric result.Metric) int {
	replications := o.Result.Effort[0].Replications
	_, percentile := metric.Quantile()
	if percentile {
		return min(replications, stats.Sections)
	}
	return stats.Samples(replications, len(o.controls(metric)))
}
