package chart

import (
	"cmp"
	"fmt"

	"github.com/lbsim/lbsim/result"
)

// trialPanels draws each target's figure against the numbers of servers, or the traffic, that a plan tried.
func trialPanels(res *result.Result) (panels []Panel) {
	title, across := fmt.Sprint(res.Servers, " servers are the fewest"), "servers"
	if res.Servers == 0 {
		across = trafficName(res.Speedup)
		title = fmt.Sprintf("a %s of %v is the most", across, cmp.Or(res.Speedup, res.Rate))
	}
	var times []result.Optional // of each panel's first row
	for _, trial := range res.Tried {
		for i, row := range trial.Rows {
			if i == len(panels) {
				times = append(times, row.Time)
				panels = append(panels, Panel{
					Title: title, X: Axis{Label: across}, Y: Axis{Label: row.Label()},
					Series: []Series{{Name: "meets every target", Style: Marks}, {Name: "does not", Style: Marks, Color: 1}},
				})
			}
			if row.Time != times[i] { // the target is on every window or snapshot
				row.Time = result.Optional{}
				panels[i].Y.Label = row.Label() + " at its worst time"
			}
			series := &panels[i].Series[0]
			if trial.Verdict != result.Pass {
				series = &panels[i].Series[1]
			}
			series.Points = append(series.Points, At(cmp.Or(trial.Speedup, trial.Rate, float64(trial.Servers)), row))
		}
	}
	return panels
}

func trafficName(speedup float64) string {
	if speedup > 0 {
		return "speedup"
	}
	return "rate"
}

// answerPanels draws the answer of each case of a sweep, with a panel for each kind of answer.
func answerPanels(plans []result.Plan) (panels []Panel) {
	var answers result.Rows
	for _, p := range plans {
		label := "fewest servers"
		if p.Servers == 0 {
			label = "highest " + trafficName(p.Speedup)
		}
		if p.Verdict == result.Pass {
			value := cmp.Or(p.Speedup, p.Rate, float64(p.Servers))
			answers = append(answers, result.Row{Case: p.Case, Key: result.Key{Group: label}, Method: result.Simulation, Value: value})
		}
	}
	labels, byLabel := split(answers, func(r result.Row) string { return r.Group })
	for _, label := range labels {
		p, rows := Panel{Y: Axis{Label: label}}, byLabel[label]
		across := numericKey(rows)
		if across < 0 {
			p.addBars(rows)
		} else {
			p.addCurves(rows, across)
		}
		if len(answers) < len(plans) {
			p.Title = fmt.Sprintf("%d of %d cases have no answer", len(plans)-len(answers), len(plans))
		}
		panels = append(panels, p)
	}
	return panels
}
