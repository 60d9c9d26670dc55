package sim

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/suggest"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim/internal/estimate"
)

// commonTail is the least tail that a precision is about. Some level is always too rare for one.
const commonTail = 0.01

// checkPrecisionOf refuses a metric that no simulation gives.
func checkPrecisionOf(metric result.Metric) error {
	all := result.Metrics()
	var names []string
	for _, simulated := range all[:slices.Index(all, result.CoverageQueue)] {
		names = append(names, string(simulated))
	}
	if slices.Contains(names, string(metric.Base())) {
		return nil
	}
	return fault.At("run.precision_of", "%q is no metric of a simulation; %s", metric, suggest.Hint(string(metric), names))
}

// watched returns the rows that the precision is about: those of all jobs or servers
// over the whole period, or for a metric that has no such row, all that it has.
func (r *run) watched(rows result.Rows) result.Rows {
	rows = rows.Where(func(row result.Row) bool {
		rare := row.Level > 1 && row.Value < commonTail
		return row.Metric == r.opts.PrecisionOf && !rare && row.Time != result.Some(0)
	})
	whole := rows.Where(func(row result.Row) bool { return row.Group == result.All && !row.Time.Valid })
	if whole != nil {
		return whole
	}
	return rows
}

// halfWidth returns half of the widest interval that the precision is about, as a share
// of its figure. It is infinite while one is missing. It needs two runs, and a job that finished.
func (r *run) halfWidth(e *estimate.Estimator) float64 {
	if r.opts.PrecisionOf == result.Response {
		return e.HalfWidth()
	}
	return widest(r.watched(rowsSoFar(e)))
}

// widest returns half of the widest of some rows' intervals, as a share of its figure.
func widest(rows result.Rows) float64 {
	if rows == nil {
		return math.Inf(1)
	}
	most := 0.0
	for _, row := range rows {
		if !row.Low.Valid {
			return math.Inf(1)
		}
		if half := (row.High.Value - row.Low.Value) / 2; half > 0 {
			most = max(most, half/math.Abs(row.Value))
		}
	}
	return most
}

func rowsSoFar(e *estimate.Estimator) result.Rows {
	rows, _ := e.Rows(0)
	return append(rows, e.Relaxation().Rows...)
}

// checkWatched refuses a precision of a metric that the runs so far show this system not to have.
func (r *run) checkWatched(e *estimate.Estimator) error {
	metric := r.opts.PrecisionOf
	_, finished, _ := e.Counts()
	mayCome := metric == result.LogEmpty && r.m.Pool != nil || metric == result.Relaxation && r.m.Measure.Relaxation
	if metric == result.Response || finished == 0 || mayCome {
		return nil
	}
	var given []string
	for _, row := range rowsSoFar(e) {
		if row.Metric == metric {
			return nil
		}
		if !slices.Contains(given, string(row.Metric)) {
			given = append(given, string(row.Metric))
		}
	}
	advice := ""
	if _, percentile := metric.Quantile(); percentile || metric == result.Slowdown || metric == result.ResponseOver {
		advice = "; measure asks for more"
	}
	return fault.At("run.precision_of", "this run gives no %s, only %s%s", metric, strings.Join(given, ", "), advice)
}

// explainStop says what really ended a run that chose its own size, given its final rows.
func (r *run) explainStop(e *estimate.Estimator, rows result.Rows) {
	name, width := string(r.opts.PrecisionOf), widest(r.watched(rows))
	if r.opts.PrecisionOf == result.Response {
		name = "the mean response"
	}
	reached := name + " has no interval"
	if !math.IsInf(width, 1) {
		reached = fmt.Sprintf("%s is known to %.2g%%, and %.2g%% was asked for", name, 100*width, 100*r.opts.Precision)
	}
	switch {
	case r.stopped == result.StopMaxEvents:
		r.tell(result.OutOfEvents.Warning("stopped at max_events after %d replication(s): %s", e.Runs, reached))
	case r.stopped != result.StopPrecision || width <= r.opts.Precision*(1+1e-9):
	case r.unsettled:
		r.stopped = result.StopUnsettled
	case !r.leavesLoss(e): // or splitting has the last word
		r.stopped = result.StopHeavyTail
		r.tell(result.HeavyTail.Note("stopped after %d replications, since rare huge values keep more from helping within max_events: %s", e.Runs, reached))
	}
}
