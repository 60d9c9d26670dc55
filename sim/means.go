package sim

import (
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim/internal/estimate"
)

// This file says what heavy tails leave of the means.

// isMeanTime reports whether a row is a mean of times, or follows from one.
func isMeanTime(row result.Row) bool {
	return slices.Contains([]result.Metric{
		result.Response, result.Wait, result.Slowdown, result.VirtualWait, result.Relaxation, result.ServiceRate, result.ResponseAt, result.ServiceRateAt,
	}, row.Metric)
}

func isBacklog(row result.Row) bool { return row.Metric == result.Queue || row.Metric == result.Held }

// withoutWildMeans leaves out the means that are infinite or that the run has not
// sampled, and takes the intervals from those whose variance is infinite.
func (r *run) withoutWildMeans(rows result.Rows, e *estimate.Estimator, unsampled bool) result.Rows {
	const instead = "; use the percentiles"
	switch r.m.MeanWait() {
	case model.Infinite:
		rows = r.leaveOut(rows, r.waitsForGiants, result.Infinite.Note(
			"the sizes have an infinite variance, and jobs pile up behind the largest, so the mean wait and all that follows from it are infinite"+instead))
	case model.MayBeInfinite:
		rows = r.leaveOut(rows, r.waitsForGiants, result.LeftOut.Warning(
			"the sizes have an infinite variance, so the mean wait may be infinite, and the means are left out"+instead))
	default:
	}
	rows = r.withoutWildSlowdown(rows)
	// One run of a period claims no more than what its own jobs took.
	if arrived, _, _ := e.Counts(); unsampled && (e.Runs > 1 || r.m.Steady()) {
		unseen := func(row result.Row) bool { return isMeanTime(row) || isBacklog(row) && r.m.Steady() }
		rows = r.leaveOut(rows, unseen, result.Unsampled.Warning(
			"the sizes, batches, gaps or delays have rare huge values that %.2g jobs are too few to sample, and those could change the mean response by over %.0f%%: "+
				"the means are left out, and the other intervals are widened; use a law with a lighter tail, or the theory", float64(arrived), 100*mostUnseen))
	}
	if cause, wild := r.infiniteVariance(); slices.ContainsFunc(rows, wild) {
		withhold(rows, wild)
		r.tell(result.NoInterval.Warning("%s, so the means get no interval"+instead, cause))
	}
	return rows
}

// leaveOut removes some rows and, if there were any, says why.
func (r *run) leaveOut(rows result.Rows, which func(result.Row) bool, why result.Notice) result.Rows {
	gone := rows.Where(which)
	if gone == nil {
		return rows
	}
	for _, row := range gone {
		// A service rate is a size over such a mean.
		if row.Metric != result.ServiceRate && row.Metric != result.ServiceRateAt && !row.Time.Valid {
			why.Figures = append(why.Figures, row.Key)
		}
	}
	r.tell(why)
	return slices.DeleteFunc(rows, which)
}

// waitsForGiants reports whether a row's figure grows with the wait behind a giant job.
func (r *run) waitsForGiants(row result.Row) bool {
	m := r.m
	class := slices.IndexFunc(m.Classes, func(c policy.Class) bool { return c.Name == row.Group })
	switch {
	case class >= 0 && m.Shielded(class):
		return false
	case isMeanTime(row):
		return !m.TimesOut() // only the jobs that succeed count
	case m.Holds:
		return row.Metric == result.Held && !m.TimesOut()
	}
	return row.Metric == result.Queue
}

// infiniteVariance returns which rows are means whose error no interval describes, and why.
//
// A job's response has the moments of the sizes. Under FIFO in the steady state it also waits
// for the rest of a job in service, which has one moment fewer, and the jobs that pile
// up behind that one take another.
func (r *run) infiniteVariance() (cause string, wild func(result.Row) bool) {
	m := r.m
	none := func(result.Row) bool { return false }
	means := func(row result.Row) bool {
		return isMeanTime(row) || isBacklog(row) && m.Steady() && m.BufferedClusters < len(m.Clusters)
	}
	infinite := func(k int) bool { return math.IsInf(m.Law.Moment(k), 1) }
	queued := m.Steady() && m.Blocks() && m.MaxWait == 0 && m.Arrivals.Users == nil
	switch {
	case m.Features.Has(model.Cancelling) && !math.IsInf(m.Client.Timeout.Moment(3), 1):
		return "", none // nothing outlasts its timeout
	case m.Delay != nil && math.IsInf(m.Delay.Moment(2), 1):
		return "the delays have an infinite variance", isMeanTime
	case m.TraceSized():
		return "", none
	case infinite(2):
		return "the sizes have an infinite variance", means
	case queued && infinite(3), queued && infinite(4) && m.PileUp() > 0 && m.BufferedClusters < len(m.Clusters):
		return "the sizes' tail is so heavy that the mean wait of a run has an infinite variance", means
	}
	return "", none
}
