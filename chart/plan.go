package chart

import (
	"fmt"

	"github.com/lbsim/lbsim/result"
)

// trialPanels draws each target's figure against the numbers of servers that a plan tried.
func trialPanels(res *result.Result) (panels []Panel) {
	var times []result.Optional // of each panel's first row
	for _, trial := range res.Tried {
		for i, row := range trial.Rows {
			if i == len(panels) {
				times = append(times, row.Time)
				panels = append(panels, Panel{
					Title: fmt.Sprint(res.Servers, " servers are the fewest"), X: Axis{Label: "servers"}, Y: Axis{Label: row.Label()},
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
			series.Points = append(series.Points, At(float64(trial.Servers), row))
		}
	}
	return panels
}
