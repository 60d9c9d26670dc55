package chart

import (
	"slices"
	"strconv"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// ofWindow reports whether a row's time is the end of a window, and not a snapshot.
func ofWindow(r result.Row) bool { return r.Time.Valid && r.Metric.OfJobs() }

// windowPanels draws the response window by window, of all jobs and of each group.
func windowPanels(rows result.Rows, unit string) []Panel {
	if len(rows) == 0 {
		return nil
	}
	time := timeAxis(result.Response, unit)
	all := Panel{X: time, Y: Axis{Label: words.Heading("response", unit)}}
	all.addWindows("mean", 0, pick(rows, result.Response, result.All))
	all.addWindows("99th percentile", 1, pick(rows, result.ResponseP99, result.All))
	byGroup := Panel{X: time, Y: Axis{Label: words.Heading("p99 response", unit)}}
	for i, name := range groups(rows, result.ResponseP99) {
		byGroup.addWindows(name, i+1, pick(rows, result.ResponseP99, name))
	}
	over := Panel{X: time, Y: Axis{Label: "share of jobs"}}
	names, byName := split(pick(rows, result.ResponseOver, result.All), func(r result.Row) string { return "slower than " + words.WithUnit(r.Threshold.String(), unit) })
	for i, name := range names {
		over.addWindows(name, i, byName[name])
	}
	over.addWindows("lost", len(names), pick(rows, result.Loss, result.All))
	return []Panel{all, byGroup, over}
}

func (p *Panel) addWindows(name string, color int, rows result.Rows) {
	p.addJoined(name, color, rows, func(r result.Row) float64 { return r.Time.Value })
}

// wholePanels draws the figures about the jobs of the whole period. The wait has a panel only if it has percentiles.
func wholePanels(rows result.Rows, unit string) []Panel {
	of := func(base result.Metric) result.Rows {
		return rows.Where(func(r result.Row) bool { return r.Metric.Base() == base })
	}
	panels := []Panel{groupPanel("response", words.Heading("time", unit), of(result.Response), statistic)}
	waits := of(result.Wait)
	if slices.ContainsFunc(waits, func(r result.Row) bool { return r.Metric != result.Wait }) {
		panels = append(panels, groupPanel("wait", words.Heading("time", unit), waits, statistic))
	}
	return append(panels,
		groupPanel(words.Heading("response longer than", unit), "share of jobs", of(result.ResponseOver), func(r result.Row) string { return r.Threshold.String() }),
		groupPanel("slowdown", "response over size", of(result.Slowdown), statistic))
}

// statistic says whether a row is a mean or which percentile.
func statistic(r result.Row) string {
	share, percentile := r.Metric.Quantile()
	switch {
	case !percentile:
		return "mean"
	case share == 0.5:
		return "median"
	}
	return strconv.FormatFloat(100*share, 'g', 10, 64) + "%"
}

// groupPanel draws named figures side by side, with a colour for each group.
func groupPanel(across, up string, rows result.Rows, name func(result.Row) string) Panel {
	if len(rows) == 0 {
		return Panel{}
	}
	names, byName := split(rows, name)
	p := Panel{X: Axis{Label: across, Names: names}, Y: Axis{Label: up}}
	all := append([]string{result.All}, groups(rows, rows[0].Metric)...)
	for i, group := range all {
		for place, figure := range names {
			var one Panel
			own := byName[figure].Where(func(r result.Row) bool { return r.Group == group })
			one.add("", i, own, func(result.Row) float64 { return float64(place) })
			for _, s := range one.Series {
				if len(all) > 1 {
					s.Name = group + ", " + s.Name
				}
				if place > 0 {
					s.Name = ""
				}
				p.Series = append(p.Series, s)
			}
		}
	}
	return p
}
