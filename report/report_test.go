package report_test

import (
	"fmt"
	"html"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/internal/reporttest"
	"github.com/lbsim/lbsim/report"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/table"
)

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
	opts := report.Options{Command: []string{reporttest.Markup}, Files: []report.File{{Name: reporttest.Markup, Scenario: reporttest.ThreeCases(reporttest.Markup).Scenario}}}
	page := pageOf(t, reporttest.ThreeCases(reporttest.Markup), opts)
	assert.NotContains(t, page, "<img")
	assert.Equal(t, 1, strings.Count(page, "</script>"))
	assert.Equal(t, strings.Count(page, "<svg "), strings.Count(page, "</svg>"))
	for _, id := range []string{"answer", "warnings", "charts", "tables", "notes", "reproduce"} {
		assert.Contains(t, part(t, page, id), reporttest.Markup, id)
	}
	assert.Equal(t, page, pageOf(t, reporttest.ThreeCases(reporttest.Markup), opts))
}

func TestAnEmptyResultHasAPage(t *testing.T) {
	page := pageOf(t, &result.Result{}, report.Options{})
	assert.Contains(t, part(t, page, "answer"), "no figures")
	assert.NotContains(t, page, "<table")
}

func TestTheHeadlineIsTheTables(t *testing.T) {
	var text strings.Builder
	require.NoError(t, table.Write(&text, reporttest.ThreeCases("p")))
	first, _, _ := strings.Cut(text.String(), "\n")
	assert.Contains(t, first, "p b is best")
	assert.Contains(t, part(t, pageOf(t, reporttest.ThreeCases("p"), report.Options{}), "answer"), `"headline">`+first)
}

func TestControlCharactersAreShown(t *testing.T) {
	const name = "a\x1b\u202e\u0085"
	opts := report.Options{Command: []string{name}, Files: []report.File{{Name: name, Scenario: reporttest.ThreeCases(name).Scenario}}}
	page := pageOf(t, reporttest.ThreeCases(name), opts)
	assert.False(t, strings.ContainsAny(page, name[1:]))
	for _, id := range []string{"answer", "warnings", "charts", "tables", "notes", "reproduce"} {
		assert.Contains(t, part(t, page, id), `a\u001b\u202e\u0085`, id)
	}
}

func TestAnUnseenLossIsABoundEverywhere(t *testing.T) {
	loss := result.Row{Key: result.Key{Metric: result.Loss, Group: result.All}, Method: result.Simulation, High: result.Some(3e-6)}
	res := &result.Result{Rows: result.Rows{loss, reporttest.Response(nil, 2)}}
	figure, err := chart.Options{Metrics: []string{"loss"}}.Figure(res)
	require.NoError(t, err)
	page := pageOf(t, res, report.Options{Figure: figure})
	for _, id := range []string{"answer", "charts", "tables"} {
		assert.Contains(t, part(t, page, id), "< 3e-6", id)
	}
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
		res.Rows = append(res.Rows, reporttest.Response(result.Case{{Key: "servers", Value: fmt.Append(nil, i+1)}}, float64(7000-i)))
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
