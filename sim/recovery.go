package sim

import (
	"math"

	"github.com/lbsim/lbsim/result"
)

// checkRecovery warns of a farm that is still in trouble at the end of its period, though its incidents are over.
func (r *run) checkRecovery(rows result.Rows) {
	began, ended := math.Inf(1), 0.0
	for _, incident := range r.m.Incidents {
		if incident.Until == 0 {
			return
		}
		began, ended = min(began, incident.From), max(ended, incident.Until)
	}
	if r.m.Incidents == nil {
		return
	}
	for _, sign := range []struct {
		metric result.Metric
		name   string
		slack  float64 // what is no trouble, however it compares with before
	}{
		{result.Loss, "the loss", 0.01},
		{result.Response, "the mean response", 0},
		{result.Queue, "the mean queue", r.m.AllSlots / float64(r.m.Servers)},
	} {
		before, last, found := around(rows, sign.metric, began)
		from := last.Time.Value
		if sign.metric.OfJobs() {
			from -= r.m.Measure.Window
		}
		if found && from >= ended && last.Value-3*last.StdErr.Value > before+sign.slack {
			r.tell(result.NotRecovered.Warning("the farm has not recovered: its incidents ended at time %.6g, and %s is still %.3g at time %.6g",
				ended, sign.name, last.Value, last.Time.Value))
			return
		}
	}
}

// around returns the most of a metric that is no sign of trouble, and its last row. That is twice
// its last figure before some time. With none so early it is a little over the mean of the whole
// period, which a figure that has come down again is below.
func around(rows result.Rows, metric result.Metric, time float64) (calm float64, last result.Row, found bool) {
	for _, row := range rows {
		switch {
		case row.Metric != metric || row.Group != result.All:
		case !row.Time.Valid:
			calm = 1.1 * row.Value
		case row.Time.Value <= time && row.Time.Value > 0:
			calm = 2 * row.Value
		default:
			last, found = row, true
		}
	}
	return calm, last, found
}
