package chart

import (
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// metricPanels draws one metric of one group in the way that suits its rows.
func metricPanels(res *result.Result, key result.Key) []Panel {
	if key.Metric == responseTail {
		return []Panel{tailPanel(membersOf(res), res.TimeUnit)}
	}
	if res.Tuning != nil && res.Tuning.Minimized.Metric == key.Metric && res.Tuning.Minimized.Group == key.Group {
		return tuningPanels(res)
	}
	panels := trialPanels(res, key)
	if panels != nil {
		return panels
	}
	rows := res.Rows.Where(func(r result.Row) bool { return r.Metric == key.Metric && r.Method != result.Difference })
	own := pick(rows, key.Metric, key.Group)
	if own != nil || key.Group != result.All { // some metrics are only of clusters or classes
		rows = own
	}
	timed := rows.Where(func(r result.Row) bool { return r.Time.Valid })
	overTime := slices.ContainsFunc(timed, func(r result.Row) bool { return r.Time != timed[0].Time })
	if overTime {
		rows = timed
	}
	// A panel has the rows that differ only in what goes across it.
	figureOf := func(r result.Row) result.Key {
		if overTime {
			r.Time = result.Optional{}
		} else {
			r.Level, r.Position = 0, 0
		}
		return r.Key
	}
	var figures []result.Key
	for _, row := range rows {
		if len(figures) < mostGroups && !slices.Contains(figures, figureOf(row)) {
			figures = append(figures, figureOf(row))
		}
	}
	members := membersOf(res)
	for _, figure := range figures {
		p := Panel{Y: Axis{Label: labelOf(figure, res.TimeUnit)}}
		belongs := func(r result.Row) bool { return figureOf(r) == figure && r.Method != result.Difference }
		switch {
		case overTime:
			p.X, p.Spans = timeAxis(figure.Metric, res.TimeUnit), incidentsOf(res)
			p.addCases(members, func(r result.Row) bool { return belongs(r) && r.Time.Valid }, func(r result.Row) float64 { return r.Time.Value })
		case rows[0].Level > 0:
			p.X.Label, p.Y.Log = "jobs n", figure.Metric == result.Tail
			p.addCases(members, belongs, func(r result.Row) float64 { return float64(r.Level) })
		case rows[0].Position > 0:
			p.X.Label = positionLabel(figure.Metric)
			p.addCases(members, belongs, func(r result.Row) float64 { return float64(r.Position) })
		case len(members) > 1:
			p = casePanel(members, figure, p.Y.Label)
		default:
			p.addMethods(rows.Where(func(r result.Row) bool { return belongs(r) && drawable(r) }))
		}
		panels = append(panels, p)
	}
	return panels
}

func timeAxis(metric result.Metric, unit string) Axis {
	if metric.OfJobs() {
		return Axis{Label: words.Heading("end of the window in which the jobs arrived", unit)}
	}
	return Axis{Label: words.Heading("time", unit)}
}

// addCases draws some rows of each case as a curve.
func (p *Panel) addCases(members []member, keep func(result.Row) bool, x func(result.Row) float64) {
	members = slices.Clone(members)
	for i := range members {
		m := &members[i]
		m.rows = m.rows.Where(keep)
		if len(members) > 1 {
			m.dropLoneLimits()
		}
		p.addJoined(m.name, i, m.rows, x)
	}
	p.Title = troubles(members)
}

// addMethods draws a lone figure, with a bar for each method.
func (p *Panel) addMethods(rows result.Rows) {
	for i, row := range rows {
		if row.Far {
			p.X.Names = append(p.X.Names, words.Heading(string(row.Method), "far"))
			continue
		}
		p.X.Names = append(p.X.Names, string(row.Method))
		p.Series = append(p.Series, Series{Style: Bars, Color: i, Points: []Point{At(float64(i), row)}})
	}
}

func positionLabel(metric result.Metric) string {
	if strings.HasSuffix(string(metric), "_at") {
		return "first of the job's servers"
	}
	return "server"
}

// positionPanels draws a pool's figures server by server, with a colour for each class.
func positionPanels(rows result.Rows, unit string) (panels []Panel) {
	for _, metric := range []result.Metric{result.ResponseAt, result.Idle} {
		p := Panel{X: Axis{Label: positionLabel(metric)}, Y: Axis{Label: labelOf(result.Key{Metric: metric}, unit)}}
		x := func(r result.Row) float64 { return float64(r.Position) }
		p.add("", 0, pick(rows, metric, result.All), x)
		for i, group := range groups(rows, metric) {
			p.add(group, i+1, pick(rows, metric, group), x)
		}
		panels = append(panels, p)
	}
	return panels
}
