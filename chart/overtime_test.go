package chart_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/result"
)

func TestIncidentsAreShadedUnderALineForEachCase(t *testing.T) {
	res := &result.Result{Scenario: []byte(`{"incidents": [{"from": 5, "until": 6, "down": true}, {"from": 35, "speed": 0.5}]}`)}
	for _, until := range []string{"15", "25"} {
		for _, end := range []float64{10, 20, 30, 40} {
			for _, metric := range []result.Metric{result.ResponseP99, result.Loss, result.Attempts} {
				row := result.Row{Key: result.Key{Metric: metric, Group: result.All, Time: result.Some(end)}, Method: result.Simulation, Value: 1}
				row.Case = result.Case{{Key: "incidents.0.until", Value: []byte(until)}}
				if metric != result.ResponseP99 || end != 30 {
					res.Rows = append(res.Rows, row)
				}
			}
		}
	}
	f := chart.Of(res)
	require.Len(t, f.Panels, 3)
	assert.ElementsMatch(t, []chart.Span{{Name: "incident", From: 5, Until: 15}, {Name: "incident", From: 5, Until: 25}, {Name: "incident", From: 35}}, f.Panels[2].Spans)
	assert.Len(t, f.Panels[1].Series, 2)
	assert.Equal(t, []chart.Point{{X: 5, Y: 1}, {X: 15, Y: 1}}, f.Panels[0].Series[0].Points, "the line breaks where no job succeeded")

	res.Scenario = nil
	own := chart.OverTime(res, chart.Span{Name: "deploy", From: 12, Until: 18})
	assert.Contains(t, written(t, own, "svg").String(), "deploy")
}
