package chart

import (
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// isScaled reports whether a result has a scaled farm's servers over time, for few enough cases.
func isScaled(res *result.Result) bool {
	timed := res.Rows.Where(func(r result.Row) bool { return r.Metric == result.Servers && r.Time.Valid })
	return len(timed) > 0 && timed[0].Time != timed[len(timed)-1].Time && len(res.Cases())-len(res.Skipped) <= mostLines
}

// scalingPanels are the traffic, the servers and the p99 over time, with a line for each case.
func scalingPanels(res *result.Result) []Panel {
	unit, end := res.TimeUnit, 0.0
	panels := []Panel{
		{Y: Axis{Label: words.Heading("jobs that arrive", words.Unit(result.Goodput, unit))}},
		{Y: Axis{Label: "servers"}},
		{Y: Axis{Label: words.Heading("p99 response", unit)}},
	}
	for i, m := range membersOf(res) {
		rows := m.rows.Where(func(r result.Row) bool { return r.Time.Valid && r.Method == result.Simulation })
		line, width := Series{Name: m.name, Style: Joined, Color: i}, windowWidth(m.rows)
		panels[0].addRuns(line, traffic(rows), width)
		for _, group := range append([]string{result.All}, groups(rows, result.Servers)...) {
			own := line
			if group != result.All {
				own.Name, own.Color = strings.TrimPrefix(m.name+", "+group, ", "), len(panels[1].Series)
			}
			panels[1].addRuns(own, pick(rows, result.Servers, group), 0)
		}
		panels[2].addRuns(line, pick(rows, result.ResponseP99, result.All), width)
		for _, row := range rows {
			end = max(end, row.Time.Value)
		}
	}
	for i := range panels {
		panels[i].X, panels[i].Spans = timeAxis(result.Queue, unit), incidentsOf(res)
		panels[i].X.Max = end
	}
	return slices.DeleteFunc(panels, Panel.empty)
}

// traffic returns the rate of the arrivals in each window: that of the successes, with the losses put back.
func traffic(rows result.Rows) (rates result.Rows) {
	lost := map[result.Optional]float64{}
	for _, row := range pick(rows, result.Loss, result.All) {
		lost[row.Time] = row.Value
	}
	for _, row := range pick(rows, result.Goodput, result.All) {
		if lost[row.Time] < 1 {
			rates = append(rates, result.Row{Key: row.Key, Method: row.Method, Value: row.Value / (1 - lost[row.Time])})
		}
	}
	return rates
}
