package sim

import (
	"cmp"
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim/internal/estimate"
)

// giants are the sizes, batches, gaps and delays that are so large and rare that a run may
// meet none. Its replications then agree with one another, and all are wrong. The
// laws are known, so what they would have added can be estimated without them.
type giants struct {
	m                            *model.Model
	sizes, batches, gaps, delays lawTail
}

func newGiants(m *model.Model) *giants {
	g := &giants{m: m, batches: batchTail(m)}
	// A giant copy is cancelled when another is done.
	if !m.TraceSized() && !m.CancelsCopies() && !m.Features.Has(model.Cancelling) {
		g.sizes = tabulateTail("size", m.Law)
	}
	if m.Arrivals.Gaps != nil && m.Steady() {
		g.gaps = tabulateTail("arrivals.gaps", m.Arrivals.Gaps)
	}
	if m.Delay != nil && !m.TimesOut() {
		g.delays = tabulateTail("delay", m.Delay)
	}
	return g
}

// unseen is what the giants that a run has not sampled could change.
type unseen struct {
	more, less float64 // any figure, as shares of it: the load is higher, or lower, than the run's
	wait       float64 // the mean wait, through the jobs that would queue behind them
	jobs       float64 // the share of jobs that would
}

// raises returns how much a mean time could be too low.
func (u unseen) raises(time float64) float64 { return time*u.more + u.wait }

// unseen returns what some jobs are too few to show. A giant that takes longer than
// longest is left out too, since a run would end before it had done its harm.
func (g *giants) unseen(jobs, longest float64) unseen {
	m := g.m
	if g.sizes == nil && g.batches == nil && g.gaps == nil && g.delays == nil {
		return unseen{}
	}
	arrivals, timePerSize := jobs/m.MeanBatch, m.Inflation()*m.AllSlots/m.Capacity/m.Busy
	size := g.sizes.unseen(jobs, longest/timePerSize)
	batch := g.batches.unseen(arrivals, math.Inf(1))
	// The queues grow with the load as 1/(1 − load), but a buffer or a period bounds that.
	load := m.Load() * m.Inflation()
	leverage := 1 / max(1-load, 0.02)
	if !m.Steady() || load >= 1 {
		load, leverage = min(cmp.Or(load, 1), 1), 2
	}
	// Pollaczek and Khinchine: each second moment adds to the wait in proportion.
	sizeShare, batchShare := size.first/m.MeanSize, batch.first/m.MeanBatch
	wait := batch.second / m.MeanBatch * m.MeanSize * float64(m.Servers) / m.AllSlots
	pileUp := m.PileUp()
	if pileUp > 0 {
		wait += pileUp * load * size.second / m.MeanSize
	}
	u := unseen{more: (sizeShare + batchShare) * leverage, wait: wait * timePerSize * leverage / 2}
	u.jobs = min(1, (pileUp*load*sizeShare+batchShare)*leverage)
	// No more can wait behind a giant than the buffer holds, or than come in the period.
	most := float64(slices.Max(m.Room))
	if m.Transient != nil {
		most = min(most, batch.second/max(batch.first, 1e-300)+m.Transient.Until*load/(m.MeanSize*timePerSize))
	} else if m.Arrivals.Trace != nil {
		most = min(most, float64(len(m.Arrivals.Trace.Times))/float64(m.Servers))
	}
	u.wait = min(u.wait, most*(pileUp*sizeShare+batchShare)*m.MeanSize*timePerSize)
	if m.MaxWait > 0 {
		u.wait = min(u.wait, u.jobs*m.MaxWait)
	}
	u.wait += 2 * g.delays.unseen(2*jobs, math.Inf(1)).first
	if g.gaps != nil {
		u.less = g.gaps.unseen(arrivals, math.Inf(1)).first / m.Arrivals.Gaps.Moment(1) * leverage
	}
	return u
}

// warmup returns the time after which the sizes that take longer still change the
// mean response by well under some precision. It is 0 where no run would be that long.
func (g *giants) warmup(precision float64) float64 {
	service := g.m.MeanSize * g.m.Inflation() * g.m.AllSlots / g.m.Capacity
	for time := service; g.sizes != nil && time < 1e5*service; time *= 1.5 {
		if g.unseen(math.Inf(1), time).raises(service) < precision/4*service {
			return 2 * time
		}
	}
	return 0
}

// longestGiant returns the longest service whose effect the window shows.
func (r *run) longestGiant() float64 {
	if !r.m.Steady() {
		return math.Inf(1)
	}
	return r.window.Warmup + r.window.Length/10
}

// runsForGiants returns the replications with which the giants that are still not
// sampled fit in half the precision. It is 0 if the budget has no room for them.
func (r *run) runsForGiants(e *estimate.Estimator) float64 {
	arrived, _, _ := e.Counts()
	affordable := float64(r.opts.MaxEvents-r.spent) / float64(e.Events) / 4
	for times := 1.0; times <= affordable; times *= 1.5 {
		u := r.giants.unseen(times*float64(arrived), r.longestGiant())
		if u.raises(e.Response())/e.Response()+u.less <= r.opts.Precision/2 {
			return times * float64(e.Runs)
		}
	}
	return 0
}

// roomForGiants returns what they add to half the mean response's interval, as a share of that mean.
func (r *run) roomForGiants(e *estimate.Estimator) float64 {
	arrived, _, _ := e.Counts()
	u := r.giants.unseen(float64(arrived), r.longestGiant())
	return (u.raises(e.Response())/e.Response() + u.less) / 2
}

// mostUnseen is the share of the mean response beyond which what a run has not
// sampled takes the means away. Below it their intervals are widened.
const mostUnseen = 0.25

// allowForGiants returns the rows, with intervals that leave room for what the run
// has not sampled, and whether that is so much that the means are left out.
func (r *run) allowForGiants(e *estimate.Estimator) (rows result.Rows, warnings result.Notices, unsampled bool) {
	arrived, finished, _ := e.Counts()
	if finished == 0 {
		rows, warnings = e.Rows(0)
		return rows, warnings, false
	}
	u, response := r.giants.unseen(float64(arrived), r.longestGiant()), e.Response()
	unsampled = u.raises(response) > mostUnseen*response || u.less > mostUnseen
	if !unsampled {
		u.jobs = 0 // then it is far below what chance does to a share
	}
	rows, warnings = e.Rows(u.jobs)
	perServer := e.Backlog() / float64(r.m.Servers) / response // turns a time into a queue, by Little's law
	for i := range rows {
		row := &rows[i]
		switch {
		case !row.Low.Valid && row.High.Valid:
			row.High.Value = min(1, row.High.Value+u.jobs)
		case !row.Low.Valid:
		case (row.Metric == result.Queue || row.Metric == result.Held) && !r.m.Steady():
		case row.Metric == result.Response, row.Metric == result.Wait, row.Metric == result.ResponseAt:
			widen(row, row.Value*u.less, u.raises(row.Value), math.Inf(1))
		case row.Metric == result.ServiceRate, row.Metric == result.ServiceRateAt:
			widen(row, row.Value*u.raises(response)/(response+u.raises(response)), row.Value*u.less, math.Inf(1))
		case row.Metric == result.Idle && r.m.Steady():
			widen(row, (1-row.Value)*u.more+u.jobs, (1-row.Value)*u.less, 1)
		case row.Metric == result.Slowdown:
			widen(row, row.Value*u.less, row.Value*u.raises(response)/response, math.Inf(1))
		case row.Metric == result.Queue:
			widen(row, row.Value*u.less, row.Value*u.more+u.wait*perServer, math.Inf(1))
		case r.m.Steady() && (row.Metric == result.Tail || row.Metric == result.Utilization || row.Metric == result.Full || row.Metric == result.Loss || row.Metric == result.ResponseOver):
			widen(row, row.Value*u.less, row.Value*u.more+u.jobs, 1)
		}
	}
	return rows, warnings, unsampled
}

// widen adds to the two sides of a row's interval, unless that is too little to matter.
func widen(row *result.Row, below, above, most float64) {
	if max(below, above) <= row.StdErr.Value/4 {
		return
	}
	row.Low.Value, row.High.Value = max(0, row.Low.Value-below), min(most, row.High.Value+above)
	row.StdErr.Value = math.Hypot(row.StdErr.Value, min(max(below, above), row.Value)/2)
}
