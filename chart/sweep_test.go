package chart_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/result"
)

func meanResponse(c result.Case, value float64) result.Row {
	return result.Row{Case: c, Key: result.Key{Metric: result.Response, Group: result.All}, Method: result.Simulation, Value: value}
}

// sweepOf returns a sweep of one key, whose second value is overloaded.
func sweepOf(key string, values ...string) *result.Result {
	res := &result.Result{TimeUnit: "s"}
	for i, value := range values {
		c := result.Case{{Key: key, Value: []byte(value)}}
		if i == 1 {
			res.Skipped = append(res.Skipped, result.Skipped{Case: c, Number: i, Code: result.NoSteadyState, Reason: "no steady state: the load is 1.1"})
			continue
		}
		res.Rows = append(res.Rows, meanResponse(c, float64(i+1)))
		res.Effort = append(res.Effort, result.Effort{Case: c, ResponseTail: result.TailCurve{0, 1, 2, 3, 4, 5, 6}})
	}
	return res
}

func policies() *result.Result {
	return sweepOf("policy", `{"kind":"sq","d":2}`, `{"kind":"round-robin"}`, `{"kind":"jsq"}`)
}

func TestAnOverloadedPolicyKeepsItsPlace(t *testing.T) {
	f := chart.Of(policies())
	require.Len(t, f.Panels, 2)
	tail, bars := f.Panels[0], f.Panels[1]
	assert.Equal(t, []string{"sq d=2", "round-robin (overloaded)", "jsq"}, bars.X.Names)
	assert.Equal(t, "mean response (s)", bars.Y.Label)
	assert.Equal(t, []chart.Point{{X: 2, Y: 3}}, bars.Series[1].Points)
	assert.Equal(t, "overloaded: round-robin", tail.Title)
	assert.Equal(t, bars.Series[1].Color, tail.Series[1].Color)
	assert.Equal(t, chart.Point{X: 6, Y: 0.1}, tail.Series[1].Points[6])
	assert.Contains(t, written(t, f, "svg").String(), ">round-robin (overloaded)<")
}

func TestAnOverloadedLoadIsOnTheAxis(t *testing.T) {
	p := chart.Of(sweepOf("arrivals.load", "0.5", "1.1", "0.7")).Panels[1]
	assert.Equal(t, "load", p.X.Label)
	require.Len(t, p.Spans, 1)
	assert.Equal(t, "at 1.1, overloaded", p.Spans[0].Name)
	assert.Less(t, p.Spans[0].From, 1.1)
	assert.Greater(t, p.X.Max, p.Spans[0].Until)
}

func TestEachTargetHasItsLine(t *testing.T) {
	loss := result.Row{Key: result.Key{Metric: result.Loss, Group: result.All}, Value: 0.01}
	res := &result.Result{
		Servers: 5,
		Targets: []result.Target{{Key: loss.Key, Bound: 0.02}, {Key: meanResponse(nil, 0).Key, Bound: 3}},
		Tried: []result.Trial{
			{Servers: 3, Verdict: result.Fail, Code: result.NoSteadyState, Reason: "no steady state"},
			{Servers: 4, Verdict: result.Fail, Rows: result.Rows{meanResponse(nil, 4)}},
			{Servers: 5, Verdict: result.Pass, Rows: result.Rows{loss, meanResponse(nil, 2)}},
		},
	}
	bounds := map[string]float64{}
	for _, p := range chart.Of(res).Panels {
		bounds[p.Y.Label] = p.Series[len(p.Series)-1].Points[0].Y
		assert.Equal(t, "at 3, overloaded", p.Spans[0].Name)
	}
	assert.Equal(t, map[string]float64{"loss": 0.02, "mean response": 3}, bounds)
}

func TestOptionsChooseMetricsScalesAndSize(t *testing.T) {
	f, err := chart.Options{Metrics: []string{"response", "response_tail"}, XScale: "log", YScale: "linear", Width: 3.3, Height: 5}.Figure(policies())
	require.NoError(t, err)
	require.Len(t, f.Panels, 2)
	assert.False(t, f.Panels[0].X.Log, "names have no scale")
	assert.True(t, f.Panels[1].X.Log)
	assert.False(t, f.Panels[1].Y.Log)
	assert.Contains(t, f.Panels[1].Title, "2 point(s) at or below 0 are left out")
	svg := written(t, f, "svg").String()
	assert.Contains(t, svg, `width="237.6pt" height="360pt"`)
	assert.Equal(t, strings.Count(svg, "font-size:"), strings.Count(svg, "font-size:8px"))
}

func TestBadOptionsAreNamed(t *testing.T) {
	for want, opts := range map[string]chart.Options{
		"has no loss to plot; it has response, response_tail": {Metrics: []string{"loss"}},
		"has no gold:response":                                {Metrics: []string{"gold:response"}},
		`no metric "respons"`:                                 {Metrics: []string{"respons"}},
		"log or linear":                                       {YScale: "ln"},
		"from 2 to 40 inches":                                 {Width: 800},
	} {
		_, err := opts.Figure(policies())
		assert.ErrorContains(t, err, want)
	}
}

func TestManyBarsFitOnAPage(t *testing.T) {
	var values []string
	for i := range 300 {
		values = append(values, fmt.Sprintf(`"case %d"`, i))
	}
	svg := written(t, chart.Of(sweepOf("name", values...)), "svg").String()
	assert.Contains(t, svg, ">case 0<")
	assert.Less(t, strings.Count(svg, ">case "), 150)
}

func TestBarsNameEveryTheoryThatTheyAreBy(t *testing.T) {
	res := policies()
	assert.Empty(t, chart.Of(res).Panels[1].Title)
	res.Rows[0].Method, res.Rows[1].Method = result.Exact, result.Refined
	res.Rows = append(res.Rows, res.Rows[1])
	res.Rows[2].Method = result.Fluid
	assert.Equal(t, "bars: exact or refined; dashes: the best other theory", chart.Of(res).Panels[1].Title)
}

func TestAFarLimitOrAnInfiniteMeanGetsNoBar(t *testing.T) {
	res := policies()
	res.Rows[1].Method, res.Rows[1].Far = result.Fluid, true
	bars := chart.Of(res).Panels[1]
	assert.Equal(t, "jsq (only a far limit)", bars.X.Names[2])
	assert.Len(t, bars.Series, 1)

	res = policies()
	res.Notices = result.Notices{{Code: result.Infinite, Case: res.Rows[1].Case, Figures: []result.Key{res.Rows[1].Key}}}
	res.Rows[1].Metric = result.ResponseP99
	assert.Equal(t, "jsq (infinite)", chart.Of(res).Panels[1].X.Names[2])
}
