package chart

import (
	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// fitPanels draws measured beside simulated, for the farm and for each server, and response against traffic.
func fitPanels(res *result.Result) []Panel {
	ofResponse := func(r result.Row) bool { return r.Metric.Base() == result.Response && !r.Time.Valid }
	rows := res.Rows.Where(ofResponse)
	farm := rows.Where(func(r result.Row) bool { return r.Group == result.All })
	panels := []Panel{sideBySide("response of the whole farm", words.Heading("time", res.TimeUnit), farm, statistic)}
	for _, metric := range []result.Metric{result.Response, result.ResponseP99} {
		own := rows.Where(func(r result.Row) bool { return r.Group != result.All && r.Metric == metric })
		panels = append(panels, sideBySide("server", words.Heading(words.Metric(metric), res.TimeUnit), own, func(r result.Row) string { return r.Group }))
	}
	return append(panels, trafficPanel(res, result.Response, farm), trafficPanel(res, result.ResponseP99, farm))
}

// sideBySide draws the simulated and the measured figure under each name.
func sideBySide(across, up string, rows result.Rows, name func(result.Row) string) Panel {
	names, byName := split(rows, name)
	if names == nil {
		return Panel{}
	}
	simulated, measured := Series{Name: "simulated", Style: Marks}, Series{Name: "measured", Style: Marks, Color: 1}
	for place, text := range names {
		for _, row := range byName[text] {
			if row.Method == result.Measured {
				measured.Points = append(measured.Points, At(float64(place)+0.12, row))
			} else {
				simulated.Points = append(simulated.Points, At(float64(place)-0.12, row))
			}
		}
	}
	// The axis starts at 0, so that small differences look small.
	return Panel{X: Axis{Label: across, Names: names}, Y: Axis{Label: up, Max: 1.1 * highest(rows)}, Series: []Series{simulated, measured}}
}

func highest(rows result.Rows) (most float64) {
	for _, row := range rows {
		most = max(most, row.Value, row.High.Value)
	}
	return most
}

func trafficPanel(res *result.Result, metric result.Metric, farm result.Rows) Panel {
	key := result.Key{Metric: metric, Group: result.All}
	today, measured := farm.Find(result.Measured, key)
	if res.Fit.Curve == nil || !measured {
		return Panel{}
	}
	across, now := words.Heading("requests", words.Unit(result.Goodput, res.TimeUnit)), res.Fit.Rate
	if res.Fit.Users > 0 {
		across, now = "users", float64(res.Fit.Users)
	}
	curve := Series{Name: "simulated", Style: Marks}
	for _, trial := range res.Fit.Curve {
		if row, found := trial.Rows.Find(result.Simulation, key); found {
			_, x := trial.Varied()
			curve.Points = append(curve.Points, At(x, row))
		}
	}
	line := Series{Style: Line, Points: curve.Points}
	mark := Series{Name: "measured", Style: Marks, Color: 1, Points: []Point{At(now, today)}}
	p := Panel{Title: "the measured point is today", X: Axis{Label: across}, Y: Axis{Label: words.Heading(words.Metric(metric), res.TimeUnit)}, Series: []Series{line, curve, mark}}
	p.Y.Log = p.spansDecades()
	return p
}
