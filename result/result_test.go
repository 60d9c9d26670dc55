package result_test

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/result"
)

func sample() *result.Result {
	setting := result.Case{{Key: "z", Value: []byte("-0.5")}, {Key: "name", Value: []byte(`"@me"`)}}
	return &result.Result{Warnings: []string{}, Rows: result.Rows{
		{Case: setting, Key: result.Key{Metric: result.Tail, Group: "=1+1", Level: 2, Time: result.Some(0)}, Method: result.Simulation, Value: 0.25, StdErr: result.Some(0)},
		{Case: setting, Key: result.Key{Metric: result.Queue, Group: result.All}, Method: result.Fluid, Value: 1.5},
	}}
}

func TestJSONKeepsZeroApartFromAbsent(t *testing.T) {
	var out bytes.Buffer
	require.NoError(t, sample().WriteJSON(&out))
	assert.Equal(t, 1, strings.Count(out.String(), `"time"`))
	back, err := result.ReadJSON(&out)
	require.NoError(t, err)
	assert.Equal(t, sample(), back)
	_, err = result.ReadJSON(strings.NewReader(`{"version": 2}`))
	assert.ErrorContains(t, err, "version 2")
}

func TestSortAndFind(t *testing.T) {
	rows := sample().Rows
	rows.Sort()
	assert.Equal(t, result.Queue, rows[0].Metric)
	row, found := rows.Find(result.Fluid, result.Key{Metric: result.Queue})
	assert.True(t, found)
	assert.Equal(t, 1.5, row.Value)
	_, found = rows.Find(result.Exact, result.Key{Metric: result.Queue})
	assert.False(t, found)
}

// long has many rows and checks, and text that looks like the places where they go.
func long(rows int) *result.Result {
	res := &result.Result{Scenario: []byte(`{"rows":[1],"checks":[2]}`), Warnings: []string{"\n \"checks\": [\n ] <"}, Servers: 3}
	for range rows / 2 {
		res.Rows = append(res.Rows, sample().Rows...)
	}
	for _, row := range res.Rows[:min(3, len(res.Rows))] {
		res.Checks = append(res.Checks, result.Check{Case: row.Case, Key: row.Key})
	}
	res.Tried = []result.Trial{{Rows: sample().Rows}}
	return res
}

// largestWrite remembers the most that it was given at once.
type largestWrite struct {
	text    strings.Builder
	largest int
}

func (w *largestWrite) Write(p []byte) (int, error) {
	w.largest = max(w.largest, len(p))
	return w.text.Write(p)
}

func TestJSONIsWrittenInPiecesAsAnEncoderWouldWhole(t *testing.T) {
	for _, rows := range []int{2, 4, 2000} {
		var want strings.Builder
		encoder := json.NewEncoder(&want)
		encoder.SetEscapeHTML(false)
		encoder.SetIndent("", " ")
		require.NoError(t, encoder.Encode(struct {
			Version int `json:"version"`
			*result.Result
		}{1, long(rows)}))
		var got largestWrite
		require.NoError(t, long(rows).WriteJSON(&got))
		assert.Equal(t, want.String(), got.text.String())
		assert.Less(t, got.largest, 10_000)
	}
}

func TestPercentilesAreNamedByTheirDigits(t *testing.T) {
	for percent, want := range map[float64]result.Metric{10: "wait_p10", 95: "wait_p95", 12.5: "wait_p125", 99.99: "wait_p9999"} {
		metric := result.Wait.Percentile(percent)
		share, _ := metric.Quantile()
		assert.Equal(t, want, metric)
		assert.InDelta(t, percent/100, share, 1e-15)
		assert.Equal(t, result.Wait, metric.Base())
	}
	for _, metric := range []result.Metric{"response_p5", "response_p05", "response_p100", "queue_p95", "response_p9e1", result.Response} {
		_, ok := metric.Quantile()
		assert.False(t, ok, metric)
	}
}

func TestCasesKeepTheirOrderAndWhatIsTheirOwn(t *testing.T) {
	d := func(value string) result.Case { return result.Case{{Key: "d", Value: []byte(value)}} }
	res := &result.Result{
		Rows:    result.Rows{{Case: d("1")}, {Case: d("1")}, {Case: d("3")}}, // one value is listed twice
		Skipped: []result.Skipped{{Case: d("2"), Number: 2, Code: result.NoTheory}},
		Effort:  []result.Effort{{Case: d("3"), Events: 7}},
		Notices: result.Notices{{Code: result.Unused}, {Code: result.Infinite, Case: d("3")}},
	}
	cases := res.Cases()
	require.Len(t, cases, 4)
	assert.Equal(t, result.Member{Case: d("1"), Label: d("1"), Rows: res.Rows[1:2], Notices: res.Notices[:1]}, cases[1])
	assert.Equal(t, res.Skipped[0], cases[2].Skipped)
	assert.Equal(t, result.Member{Case: d("3"), Label: d("3"), Rows: res.Rows[2:], Effort: res.Effort[0], Notices: res.Notices}, cases[3])

	plan := &result.Result{Rows: res.Rows[:1], Tried: []result.Trial{{}}, Effort: []result.Effort{{Unsettled: true}}}
	assert.Equal(t, []result.Member{{Label: d("1"), Rows: plan.Rows, Effort: plan.Effort[0]}}, plan.Cases())
}
