package sim

import (
	"slices"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim/internal/estimate"
)

// report gives the run's answer, less any figure or interval that the data cannot support.
func (r *run) report(e *estimate.Estimator) *result.Result {
	rows, unsampled := r.farmRows(e)
	rows = r.withServices(rows, e)
	if r.unsettled {
		withhold(rows, func(result.Row) bool { return true })
	}
	r.explainStop(e, rows)
	r.checkRecovery(rows)

	effort := result.Effort{
		Engine: string(r.engine), Replications: e.Runs, Length: e.Span / float64(e.Runs),
		Events: r.spent + e.Events, Stopped: r.stopped, Unsettled: r.unsettled, Unsampled: unsampled, ResponseTail: e.ResponseTail(),
		Bottleneck: r.bottleneck(rows), Messages: e.Messages,
	}
	var offMeans result.Notices
	effort.Inputs, effort.Controls, offMeans = e.Inputs()
	r.tell(offMeans...)
	effort.Arrived, effort.Finished, effort.Lost = e.Counts()
	if r.m.Steady() || r.m.Transient != nil {
		effort.Length = r.window.Length
	}
	if r.m.Steady() {
		effort.Warmup = result.Some(r.window.Warmup)
	}
	if r.m.Arrivals.Trace != nil {
		r.tell(slices.Concat(traceNotes(r.m), traceWarnings(r.m))...)
		rows = append(rows, estimate.Measured(r.m)...)
	}
	rows.Sort()
	res := &result.Result{Rows: rows, Effort: []result.Effort{effort}}
	res.Tell(r.notices...)
	return res
}

// farmRows returns the figures of one farm, the top level or a service, and tells what there is to say of it alone.
func (r *run) farmRows(e *estimate.Estimator) (rows result.Rows, unsampled bool) {
	rows, leftOut, unsampled := r.allowForGiants(e)
	relaxation := e.Relaxation()
	rows = r.withoutWildMeans(append(rows, relaxation.Rows...), e, unsampled)
	r.tell(slices.Concat(leftOut, relaxation.Notices, r.m.Unused())...)
	r.warnOfStorms()
	if chance := r.m.HashOverload(); chance > 1e-6 {
		r.tell(result.HashOrders.Note("%.2g%% of the ways to hash these keys overload a server, and the figures are of the others: a balance rules them out", 100*chance))
	}
	if mean, sd := e.Swing(); r.m.Steady() && r.m.Arrivals.Bursts == nil && sd > max(1, mean/5) {
		r.tell(result.Swings.Warning("the scaler swings for ever: under steady traffic it has %.3g servers, give or take %.2g; a longer hold or a shorter startup calms it", mean, sd))
	}
	return rows, unsampled
}

// withhold takes the intervals and bounds from some rows.
func withhold(rows result.Rows, which func(result.Row) bool) {
	for i, row := range rows {
		if which(row) {
			rows[i].Low, rows[i].High = result.Optional{}, result.Optional{}
		}
	}
}

// warnOfStorms gives the warning that needs no theory.
func (r *run) warnOfStorms() {
	const (
		lead   = "this farm may be metastable: "
		unseen = ", and a run from empty may never show that"
	)
	switch m := r.m; {
	case !m.Steady():
	case m.MayStormInPart():
		r.tell(result.MayBeMetastable.Warning(lead+"once the queues of some servers are longer than the timeout, their jobs make up to %.3g attempts, "+
			"which they may never catch up with"+unseen, m.StormAttempts()))
	case m.MayStorm() && m.Load() < 1:
		r.tell(result.MayBeMetastable.Warning(lead+"once its queues are longer than the timeout, every job makes %.3g attempts, "+
			"which at a load of %.3g it cannot serve"+unseen+"; it always recovers below a load of %.3g", m.StormAttempts(), m.Load(), 1/m.StormAttempts()))
	}
}
