package report_test

import (
	"encoding/json"
	"fmt"
	"html"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/report"
	"github.com/lbsim/lbsim/result"
)

// markup is a name that would end an attribute, a chart and a script, if it were not escaped.
const markup = `"'></svg></script><img src=x onerror=f()>&lt;`

func quoted(text string) json.RawMessage {
	value, _ := json.Marshal(text) // a string always has an encoding
	return value
}

func response(c result.Case, value float64) result.Row {
	return result.Row{
		Case: c, Key: result.Key{Metric: result.Response, Group: result.All}, Method: result.Simulation,
		Value: value, Low: result.Some(value - 0.5), High: result.Some(value + 0.5),
	}
}

// threeCases is a sweep that has a name wherever a user can put one.
func threeCases(name string) *result.Result {
	res := &result.Result{
		Scenario: fmt.Appendf(nil, `{"name":%s,"servers":[{"name":%[1]s,"count":2}]}`, quoted(name)),
		Warnings: []string{name + " warns"},
		Notes:    []string{name + " notes"},
	}
	for i, value := range []float64{100, 9.5, 20} {
		whole := response(result.Case{{Key: "policy", Value: quoted(name + " " + "abc"[i:i+1])}}, value)
		class := whole
		class.Group = name
		res.Rows = append(res.Rows, whole, class)
	}
	return res
}

func pageOf(t *testing.T, res *result.Result, opts report.Options) string {
	t.Helper()
	var page strings.Builder
	require.NoError(t, report.Write(&page, res, opts))
	return page.String()
}

// part returns the text from the element with some id to the end of its section.
func part(t *testing.T, page, id string) string {
	t.Helper()
	_, rest, found := strings.Cut(page, `id="`+id+`"`)
	require.True(t, found, "the page has no %s", id)
	text, _, _ := strings.Cut(rest, "</section>")
	return html.UnescapeString(text)
}

func TestNamesStayText(t *testing.T) {
	opts := report.Options{Command: []string{markup}, Files: []report.File{{Name: markup, Scenario: threeCases(markup).Scenario}}}
	page := pageOf(t, threeCases(markup), opts)
	assert.NotContains(t, page, "<img")
	assert.Equal(t, 1, strings.Count(page, "</script>"))
	assert.Equal(t, strings.Count(page, "<svg "), strings.Count(page, "</svg>"))
	for _, id := range []string{"answer", "warnings", "charts", "tables", "notes", "reproduce"} {
		assert.Contains(t, part(t, page, id), markup, id)
	}
	assert.Equal(t, page, pageOf(t, threeCases(markup), opts))
}

func TestAnEmptyResultHasAPage(t *testing.T) {
	page := pageOf(t, &result.Result{}, report.Options{})
	assert.Contains(t, part(t, page, "answer"), "no figures")
	assert.NotContains(t, page, "<table")
}

func TestALeadIsClaimedOnlyBeyondTheIntervals(t *testing.T) {
	res := threeCases("p")
	assert.Contains(t, part(t, pageOf(t, res, report.Options{}), "answer"), "p b has the lowest mean response")
	res.Rows[4] = response(res.Rows[4].Case, 10)
	assert.Contains(t, part(t, pageOf(t, res, report.Options{}), "answer"), "overlaps that of p c")
	res.Rows[4] = response(res.Rows[4].Case, 9.5-1e-14)
	assert.Contains(t, part(t, pageOf(t, res, report.Options{}), "answer"), "as has p c")
}

func TestAPolicyDoesNotLeadByDroppingJobs(t *testing.T) {
	res := new(result.Result)
	for _, c := range []struct {
		name           string
		response, loss float64
	}{{"careless", 1, 0.2}, {"careful", 5, 0.01}} {
		row := response(result.Case{{Key: "policy", Value: quoted(c.name)}}, c.response)
		loss := result.Row{Case: row.Case, Key: result.Key{Metric: result.Loss, Group: result.All}, Method: result.Simulation, Value: c.loss}
		res.Rows = append(res.Rows, loss, row)
	}
	assert.Contains(t, part(t, pageOf(t, res, report.Options{}), "answer"), `"headline">careful has the lowest loss`)
}

func TestAPolicyThatCannotLoseJobsHasTheLeastLoss(t *testing.T) {
	res := threeCases("p")
	loss := result.Row{Case: res.Rows[2].Case, Key: result.Key{Metric: result.Loss, Group: result.All}, Method: result.Simulation, Value: 0.2}
	res.Rows = append(res.Rows[:4], loss)
	assert.Contains(t, part(t, pageOf(t, res, report.Options{}), "answer"), `"headline">p a has the lowest loss, 0 (exact), against 0.2 for p b`)
}

func TestALeadNeedsIntervalsThatCanBeTrusted(t *testing.T) {
	answer := func(change func(res *result.Result)) string {
		res := threeCases("p")
		change(res)
		return part(t, pageOf(t, res, report.Options{Figure: chart.Figure{Panels: []chart.Panel{{}}}}), "answer")
	}
	assert.NotContains(t, answer(func(*result.Result) {}), "not judged")
	assert.Contains(t, answer(func(res *result.Result) { res.Rows[4].Low, res.Rows[4].High = result.Optional{}, result.Optional{} }), "not judged")
	assert.Contains(t, answer(func(res *result.Result) { res.Effort = []result.Effort{{Case: res.Rows[2].Case, Unsettled: true}} }), "not judged")
	assert.Contains(t, answer(func(res *result.Result) { res.Rows[0].Low = result.Some(9) }), "overlaps that of p a")
	assert.Contains(t, answer(func(res *result.Result) { // a few lost jobs do not decide
		for i, loss := range []float64{1e-5, 9e-5, 5e-5} {
			c := res.Rows[2*i].Case
			res.Rows[2*i+1] = result.Row{Case: c, Key: result.Key{Metric: result.Loss, Group: result.All}, Method: result.Simulation, Value: loss}
			res.Effort = append(res.Effort, result.Effort{Case: c, LossBound: result.Some(5e-4)})
		}
	}), `"headline">p b has the lowest mean response`)
}

func TestTheSystemLacksValuesThatASweepReplaces(t *testing.T) {
	res := &result.Result{Scenario: []byte(`{"servers":[{"name":"fast","count":77,"speed":2}],"arrivals":{"trace":{"file":"a.csv","speedup":77}},
		"sweep":{"servers.0.count":[1,2],"arrivals.trace.speedup":[3,4]}}`)}
	system := part(t, pageOf(t, res, report.Options{}), "system")
	assert.NotContains(t, system, "77")
	assert.Contains(t, system, ">fast speed=2<")
	assert.Contains(t, system, ">trace=(file=a.csv)<")
}

func TestAHugeSweepIsCutShortAndSaysSo(t *testing.T) {
	res := new(result.Result)
	curve := chart.Series{Name: "long"}
	for i := range 6000 {
		res.Rows = append(res.Rows, response(result.Case{{Key: "servers", Value: fmt.Append(nil, i+1)}}, float64(7000-i)))
		res.Warnings = append(res.Warnings, fmt.Sprint("warning ", i))
		curve.Points = append(curve.Points, chart.Point{X: float64(i), Y: float64(i)})
	}
	page := pageOf(t, res, report.Options{
		Figure: chart.Figure{Panels: []chart.Panel{{Series: []chart.Series{curve}}, {Y: chart.Axis{Label: "bars"}, Series: make([]chart.Series, 201)}}},
		Files:  []report.File{{Name: "big.json", Scenario: fmt.Appendf(nil, `{"name":"%0300000d"}`, 0)}},
	})
	assert.Less(t, len(page), 500_000)
	for _, want := range []string{"5950 more warnings", "5000 more rows", "All but 5000 evenly", "The chart of bars", "big.json"} {
		assert.Contains(t, part(t, page, "left-out"), want)
	}
	assert.Contains(t, part(t, page, "answer"), "6000 servers", "the answer is of all cases, shown or not")
}
