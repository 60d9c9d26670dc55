package sim

import (
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim/internal/estimate"
)

// meanTimes are the metrics that are means of times, or follow from one.
var meanTimes = []result.Metric{result.Response, result.Wait, result.VirtualWait, result.Relaxation, result.ServiceRate, result.ResponseAt, result.ServiceRateAt}

// report gives the run's answer, less any interval that the data cannot support.
func (r *run) report(e *estimate.Estimator) *result.Result {
	rows, warnings, unsampled := r.allowForGiants(e)
	relaxation := e.Relaxation()
	if relaxation.Rows != nil {
		rows = append(rows, relaxation.Rows...)
		rows.Sort()
	}
	if r.stopped == result.StopMaxEvents {
		r.warnOfBudget(e)
	}
	withheld := r.heavyTail()
	if r.m.Measure.Slowdown && (r.smallSizes() || r.m.Blocks() && withheld != nil) {
		withheld = append(slices.Clone(withheld), result.Slowdown)
	}
	for i := range rows {
		if row := &rows[i]; r.unsettled || slices.Contains(withheld, row.Metric) || unsampled && row.Metric == result.Relaxation {
			row.Low, row.High = result.Optional{}, result.Optional{}
		}
	}
	effort := result.Effort{
		Engine: string(r.engine), Replications: e.Runs, Length: e.Span / float64(e.Runs),
		Events: r.spent + e.Events, Stopped: r.stopped, Unsettled: r.unsettled || r.rising, Unsampled: unsampled,
	}
	effort.ResponseTail = e.ResponseTail()
	var offMeans []string
	effort.Inputs, effort.Controls, offMeans = e.Inputs()
	r.warnings = append(r.warnings, offMeans...)
	effort.Arrived, effort.Finished, effort.Lost = e.Counts()
	if r.m.Steady() || r.m.Transient != nil {
		effort.Length = r.window.Length
	}
	if r.m.Steady() {
		effort.Warmup = result.Some(r.window.Warmup)
	}
	if r.m.Steady() && r.m.MayStormInPart() {
		r.warn(fault.StormGuess+"once the queues of some servers are longer than the timeout, their jobs make up to %.3g attempts, "+
			"which they may never catch up with, and a run from empty may never show that", r.m.StormAttempts())
	} else if r.m.Steady() && r.m.MayStorm() && r.m.Load() < 1 {
		r.warn(fault.StormGuess+"once its queues are longer than the timeout, every job makes %.3g attempts, which at a load of %.3g it cannot serve, "+
			"and a run from empty may never show that; it always recovers below a load of %.3g", r.m.StormAttempts(), r.m.Load(), 1/r.m.StormAttempts())
	}
	r.warnings = append(r.warnings, r.m.Unused()...)
	res := &result.Result{Rows: rows, Warnings: slices.Concat(r.warnings, warnings, relaxation.Warnings), Notes: relaxation.Notes, Effort: []result.Effort{effort}}
	if r.m.Arrivals.Trace != nil {
		res.Notes = append(res.Notes, traceNotes(r.m)...)
		res.Warnings = append(res.Warnings, traceWarnings(r.m)...)
		res.Rows = append(res.Rows, estimate.Measured(r.m)...)
		res.Rows.Sort()
	}
	return res
}

// heavyTail warns of sizes whose tail makes a mean or a variance infinite, and
// returns the metrics that therefore get no interval.
//
// A job's response has the moments of the sizes. Under FIFO in the steady state
// it also waits for the rest of a job in service, which has one moment fewer.
func (r *run) heavyTail() []result.Metric {
	m := r.m
	if m.Features.Has(model.Cancelling) && !math.IsInf(m.Client.Timeout.Moment(3), 1) {
		return nil // nothing outlasts its timeout
	}
	if m.Delay != nil && math.IsInf(m.Delay.Moment(2), 1) {
		r.warn("delays have infinite variance, so the mean response and wait get no interval; use the percentiles")
		return meanTimes
	}
	if m.TraceSized() {
		return nil
	}
	infinite := func(k int) bool { return math.IsInf(m.Law.Moment(k), 1) }
	means := slices.Clone(meanTimes)
	queued := m.Steady() && m.Blocks()
	if m.Steady() && m.BufferedClusters < len(m.Clusters) {
		means = append(means, result.Queue, result.Held)
	}
	switch {
	case queued && infinite(2):
		r.warn("sizes have infinite variance, so the true mean wait under FIFO can be infinite: " +
			"the means here grow with the run and get no interval; use the tails and percentiles")
	case queued && infinite(3):
		r.warn("sizes have an infinite third moment, so the variance of the wait under FIFO can be infinite: " +
			"the means get no interval, and their standard errors are too small; use the tails and percentiles")
	case infinite(2):
		r.warn("sizes have infinite variance, so the mean response and wait get no interval, " +
			"and their standard errors are too small; use the tails and percentiles")
	case queued && infinite(4):
		r.warn("sizes have an infinite fourth moment, so under FIFO the intervals of the means can be too narrow")
		return nil
	default:
		return nil
	}
	return means
}
