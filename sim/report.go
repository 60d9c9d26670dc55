package sim

import (
	"math"
	"slices"

	"github.com/lbsim/lbsim/result"
)

// report gives the study's answer, less any interval that the data cannot support.
func (s *study) report(e *estimator) *result.Result {
	t := e.table()
	if s.stopped == result.StopMaxEvents {
		if known := e.runs > 1 && e.jobs[0].response.Defined(); known && e.halfWidth() <= s.opts.Precision {
			s.warn("stopped at max_events after %d replications: the mean response is precise enough, but rare losses and long jobs may have been missed", e.runs)
		} else if known {
			s.warn("stopped at max_events after %d replications, with the mean response known to %.2g%% (%.2g%% was asked for)",
				e.runs, 100*e.halfWidth(), 100*s.opts.Precision)
		} else {
			s.warn("stopped at max_events after %d replication(s)", e.runs)
		}
	}
	withheld := s.heavyTail()
	for i := range t.rows {
		if row := &t.rows[i]; s.unsettled || slices.Contains(withheld, row.Metric) {
			row.Low, row.High = result.Optional{}, result.Optional{}
		}
	}
	effort := result.Effort{
		Engine: string(s.engine), Replications: e.runs, Length: e.span / float64(e.runs),
		Events: s.spent + e.events, Stopped: s.stopped, Unsettled: s.unsettled || s.rising,
	}
	effort.Arrived, effort.Finished, effort.Lost = e.jobs[0].counts()
	if s.m.steady() || s.m.Transient != nil {
		effort.Length = s.window.length
	}
	if s.m.steady() {
		effort.Warmup = result.Some(s.window.warmup)
	}
	if s.m.ignoresView() {
		s.warn("the lengths in the view change nothing here: this policy never looks at them")
	}
	res := &result.Result{Rows: t.rows, Warnings: append(s.warnings, t.warnings...), Effort: []result.Effort{effort}}
	if s.m.Arrivals.Trace != nil {
		res.Notes = s.m.traceNotes()
	}
	return res
}

// ignoresView reports whether there is a view that cannot change what the policy does.
func (m *model) ignoresView() bool {
	s := m.sampling
	usesEveryDraw := s.Draws > 0 && (s.Draws == s.Pieces || m.splits && !m.sampled)
	// Dispatchers do matter to round robin, since each has a turn of its own.
	return usesEveryDraw && (m.View.Refresh > 0 || m.View.Dispatchers > 0 && !s.InTurn)
}

// heavyTail warns of sizes whose tail makes a mean or a variance infinite, and
// returns the metrics that therefore get no interval.
//
// A job's response has the moments of the sizes. Under FIFO in the steady state
// it also waits for the rest of a job in service, which has one moment fewer.
func (s *study) heavyTail() []result.Metric {
	m := s.m
	if m.traceSized() {
		return nil
	}
	infinite := func(k int) bool { return math.IsInf(m.Size.Moment(k), 1) }
	means := []result.Metric{result.Response, result.Wait, result.VirtualWait, result.ServiceRate}
	queued := m.steady() && m.Discipline == FIFO
	if m.steady() && m.buffered < len(m.Clusters) {
		means = append(means, result.Queue)
	}
	switch {
	case queued && infinite(2):
		s.warn("sizes have infinite variance, so the true mean wait under FIFO can be infinite: " +
			"the means here grow with the run and get no interval; use the tails and percentiles")
	case queued && infinite(3):
		s.warn("sizes have an infinite third moment, so the variance of the wait under FIFO can be infinite: " +
			"the means get no interval, and their standard errors are too small; use the tails and percentiles")
	case infinite(2):
		s.warn("sizes have infinite variance, so the mean response and wait get no interval, " +
			"and their standard errors are too small; use the tails and percentiles")
	case queued && infinite(4):
		s.warn("sizes have an infinite fourth moment, so under FIFO the intervals of the means can be too narrow")
		return nil
	default:
		return nil
	}
	return means
}
