package present_test

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/table"
)

// t10 is Student's t for a 95% interval with 10 degrees of freedom.
const t10 = 2.228139

func estimate(setting result.Case, metric result.Metric, method result.Method, value, stdErr float64) result.Row {
	return result.Row{
		Case: setting, Key: result.Key{Metric: metric, Group: result.All}, Method: method, Value: value,
		StdErr: result.Some(stdErr), Low: result.Some(value - t10*stdErr), High: result.Some(value + t10*stdErr),
	}
}

func sq(d int) result.Case {
	return result.Case{{Key: "policy", Value: fmt.Appendf(nil, `{"kind":"sq","d":%d}`, d)}}
}

// comparison has a base, and a case for each difference from it, in standard errors.
func comparison(differences ...float64) *result.Result {
	res := &result.Result{Rows: result.Rows{estimate(sq(1), result.Response, result.Simulation, 2, 0.01)}}
	for i, z := range differences {
		res.Rows = append(res.Rows,
			estimate(sq(i+2), result.Response, result.Simulation, 2+z/100, 0.01),
			estimate(sq(i+2), result.Response, result.Difference, z/100, 0.01))
	}
	return res
}

func tableOf(t *testing.T, res *result.Result) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, table.Write(&out, res))
	for line := range strings.Lines(out.String()) {
		assert.LessOrEqual(t, utf8.RuneCountInString(line), 100+len("\n"), line)
	}
	return out.String()
}

// With 10 degrees of freedom, tables of t give 2.228 for 5% and 3.169 for 1%, which is the share of one in five.
func TestMarksShareTheirChanceOfBeingFalse(t *testing.T) {
	assert.Contains(t, tableOf(t, comparison(2.3)), "2.023 ± 0.022 ▲\n")
	assert.Contains(t, tableOf(t, comparison(2.3, 3.1, 3.2, -3.2, 0)), `case      mean response
sq d=1 *  2.000 ± 0.022
sq d=2    2.023 ± 0.022
sq d=3    2.031 ± 0.022
sq d=4    2.032 ± 0.022 ▲
sq d=5    1.968 ± 0.022 ▼
sq d=6    2.000 ± 0.022
`)
}

func TestADifferenceThatCannotBeTrustedIsNotJudged(t *testing.T) {
	for d := 1; d <= 2; d++ {
		res := comparison(50)
		res.Effort = []result.Effort{{Case: sq(d), Unsettled: true}}
		assert.Regexp(t, `sq d=2 +2.500 ± 0.022 \?`, tableOf(t, res))
		assert.Regexp(t, fmt.Sprintf(`sq d=%d .*unsettled`, d), tableOf(t, res))
	}
	res := comparison(50)
	res.Rows[2].Low, res.Rows[2].High, res.Rows[2].StdErr = result.Optional{}, result.Optional{}, result.Optional{}
	assert.Contains(t, tableOf(t, res), "0.022 ?\n")
}

func TestCasesWithNoAnswerKeepTheirPlace(t *testing.T) {
	res := comparison(50)
	res.TimeUnit = "s"
	long := result.Case{{Key: "name", Value: []byte(`"` + strings.Repeat("long ", 12) + `name"`)}}
	res.Skipped = []result.Skipped{
		{Case: sq(9), Number: 1, Code: result.NoSteadyState, Reason: "no steady state: " + strings.Repeat("why ", 40)},
		{Case: long, Number: 3, Reason: "no theory"},
	}
	assert.Regexp(t, `(?s)\ncase +mean response \(s\)\nsq d=1 \*.*\nsq d=9 +overloaded, .*\nsq d=2 .*long name\n +no answer: no theory\n`, tableOf(t, res))
}

func TestRoundingNoiseIsNotPrinted(t *testing.T) {
	table := tableOf(t, &result.Result{Rows: result.Rows{
		estimate(nil, result.Utilization, result.Simulation, 0.9, 2e-16),
		estimate(nil, result.Loss, result.Simulation, 3e-16, 1e-17),
		estimate(nil, result.Wait, result.Simulation, 3e-16, 1e-17),
	}})
	assert.Regexp(t, `loss +3.00e-16 ± 2.2e-17\nmean wait +0\nutilization +0.9\n`, table)
}

func TestATableOfManyWindowsKeepsTheSpike(t *testing.T) {
	var res result.Result
	for end := 1.0; end <= 500; end++ {
		key := result.Key{Metric: result.Response, Group: result.All, Time: result.Some(end)}
		res.Rows = append(res.Rows, result.Row{Key: key, Method: result.Simulation, Value: 1})
	}
	res.Rows[136].Value = 40
	text := tableOf(t, &res)
	assert.Regexp(t, `\n137 +40\n`, text)
	assert.Less(t, strings.Count(text, "\n"), 30)
	var full strings.Builder
	require.NoError(t, table.WriteFull(&full, &res))
	assert.Equal(t, 500, strings.Count(full.String(), "mean response"))
}

func TestAValidationLeadsWithItsWorstCheck(t *testing.T) {
	check := func(metric result.Metric, simulated, noise float64, verdict result.Verdict) result.Check {
		return result.Check{
			Key: result.Key{Metric: metric, Group: result.All}, Against: result.Exact,
			Simulated: simulated, Predicted: 1, Noise: result.Some(noise), Verdict: verdict,
		}
	}
	res := &result.Result{Verdict: result.Pass, Checks: []result.Check{
		check(result.Queue, 1.5, 1, result.Pass), check(result.Response, 1.09, 0.1, result.Pass), check(result.Wait, 9, 0.1, result.Shown),
	}}
	assert.Equal(t, "verdict: pass\n  worst of 2 checks: mean response\n    simulation 1.09, exact 1: 0.09 apart, where 0.1 is allowed\n", tableOf(t, res))
}

func TestEachThresholdHasItsOwnWindows(t *testing.T) {
	windows := func(c result.Case) (rows result.Rows) {
		for _, threshold := range []float64{1, 2} {
			key := result.Key{Metric: result.ResponseOver, Group: result.All, Threshold: result.Some(threshold), Time: result.Some(10)}
			rows = append(rows, result.Row{Case: c, Key: key, Method: result.Simulation, Value: 0.5 / threshold})
		}
		return rows
	}
	assert.Regexp(t, `jobs slower than 1 +jobs slower than 2\n10 +0.5 +0.25\n`, tableOf(t, &result.Result{Rows: windows(nil)}))
	sweep := &result.Result{Rows: append(windows(sq(1)), windows(sq(2))...)}
	assert.Regexp(t, `jobs slower than 2\nwindow to +sq d=1 +sq d=2\n10 +0.25 +0.25\n`, tableOf(t, sweep))
}

func TestATuningShowsTheFigureThatItWentBy(t *testing.T) {
	key := result.Key{Metric: result.Response, Group: "gold"}
	res := &result.Result{TimeUnit: "s", Tuning: &result.Tuning{
		Minimized: key, Method: result.Fluid, Candidates: []result.Candidate{{Rows: result.Rows{{Key: key, Method: result.Fluid}}}},
	}}
	for d := 1; d <= 2; d++ {
		res.Rows = append(res.Rows,
			result.Row{Case: sq(d), Key: key, Method: result.Refined2, Value: 7},
			result.Row{Case: sq(d), Key: key, Method: result.Fluid, Value: 5})
	}
	assert.Regexp(t, `mean response of gold \(s\), fluid\nsq d=1 +5\n`, tableOf(t, res))
}

func TestNotesThatAreLeftOutAreCounted(t *testing.T) {
	res := new(result.Result)
	for i := range 15 {
		res.Notes = append(res.Notes, fmt.Sprint("note ", i+1))
	}
	assert.Regexp(t, `note 12\n--all shows 3 more notes.\n$`, tableOf(t, res))
}

func TestTheLegendSaysThatClustersAreNotCompared(t *testing.T) {
	res := comparison(50)
	assert.Contains(t, tableOf(t, res), "Utilization is not")
	res.Rows = append(res.Rows, result.Row{Case: sq(2), Key: result.Key{Metric: result.Utilization, Group: "fast"}, Method: result.Simulation})
	assert.Contains(t, tableOf(t, res), "Utilization and clusters are not")
}
