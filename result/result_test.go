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

func TestCSVKeepsFormulasAsText(t *testing.T) {
	var out strings.Builder
	require.NoError(t, sample().WriteCSV(&out))
	assert.Equal(t, "z,name,metric,group,level,time,method,value,stderr,low,high,sd,label\n"+
		"-0.5,'@me,tail,'=1+1,2,0,simulation,0.25,0,,,,\"z -0.5, @me: servers with at least 2 jobs of =1+1 at time 0\"\n"+
		"-0.5,'@me,queue,all,,,fluid,1.5,,,,,\"z -0.5, @me: jobs per server\"\n", out.String())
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

func TestTableHidesRareLevelsUnlessTheyFail(t *testing.T) {
	res := new(result.Result)
	for level := 8; level <= 9; level++ {
		res.Rows = append(res.Rows, result.Row{Key: result.Key{Metric: result.Tail, Group: result.All, Level: level}, Method: result.Fluid, Value: 1e-9})
	}
	res.Checks = []result.Check{{Key: res.Rows[1].Key, Verdict: result.Fail}}
	var out strings.Builder
	require.NoError(t, res.WriteTable(&out))
	assert.Regexp(t, `\AOther checks that fail\n +fluid +check\nservers with at least 9 jobs +1e-9 +fail\n\n.*1 more figure`, out.String())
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
