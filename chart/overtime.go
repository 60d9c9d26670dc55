package chart

import (
	"cmp"
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// mostLines is the largest sweep that [Of] draws over time, with a line for each case.
const mostLines = 12

// OverTime draws the p99, the loss and the attempts window by window, and the queue if
// there are snapshots, with a line for each case of a sweep. It shades the spans, or with
// none the incidents of the result's scenario. The system needs a window to measure by.
func OverTime(res *result.Result, spans ...Span) Figure {
	if len(spans) == 0 {
		spans = incidentsOf(res)
	}
	timed := func(r result.Row) bool { return r.Time.Valid && r.Group == result.All && r.Method == result.Simulation }
	rows := res.Rows.Where(timed)
	members := membersOf(res)
	f := Figure{Title: titleOf(res)}
	for _, figure := range []struct {
		metric result.Metric
		label  string
	}{
		{result.ResponseP99, words.Heading("p99 response of the jobs that succeeded", res.TimeUnit)}, {result.Loss, "share of jobs lost"},
		{result.Attempts, "mean attempts of a job"}, {result.Queue, "mean jobs per server"},
	} {
		p := Panel{Title: troubles(members), X: timeAxis(result.Queue, res.TimeUnit), Y: Axis{Label: figure.label}, Spans: spans}
		if figure.metric.OfJobs() {
			p.X.Label = words.Heading("time of arrival, at the middle of each window", res.TimeUnit)
		}
		for i, m := range members {
			own, width := pick(m.rows.Where(timed), figure.metric, result.All), 0.0
			if figure.metric.OfJobs() {
				width = windowWidth(m.rows)
			} else if len(own) < 2 {
				continue
			}
			p.addRuns(Series{Name: m.name, Style: Joined, Color: i}, own, width)
		}
		if len(p.Series) > 0 {
			p.X.Max = slices.MaxFunc(rows, func(a, b result.Row) int { return cmp.Compare(a.Time.Value, b.Time.Value) }).Time.Value
			f.Panels = append(f.Panels, p)
		}
	}
	return f
}

// addRuns draws rows at the middle of their windows. The line breaks at a window with
// no figure, as when none of its jobs succeeded.
func (p *Panel) addRuns(s Series, rows result.Rows, width float64) {
	for i, row := range rows {
		s.Points = append(s.Points, At(row.Time.Value-width/2, row))
		if i == len(rows)-1 || width > 0 && rows[i+1].Time.Value-row.Time.Value > 1.5*width {
			p.Series = append(p.Series, s)
			s.Name, s.Points = "", nil
		}
	}
}

// windowWidth returns the least step between the ends of one case's windows.
func windowWidth(rows result.Rows) float64 {
	ends := []float64{0}
	for _, row := range rows.Where(ofWindow) {
		ends = append(ends, row.Time.Value)
	}
	slices.Sort(ends)
	ends = slices.Compact(ends)
	width := math.Inf(1)
	for i := 1; i < len(ends); i++ {
		width = min(width, ends[i]-ends[i-1])
	}
	return width
}

// suitsOverTime reports whether a result has windows, incidents or a client, and few enough cases.
func suitsOverTime(res *result.Result) bool {
	windows := res.Rows.Where(ofWindow)
	if len(windows) == 0 || len(res.Cases())-len(res.Skipped) > mostLines {
		return false
	}
	return len(pick(windows, result.Attempts, result.All)) > 0 || len(incidentsOf(res)) > 0
}
