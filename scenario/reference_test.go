package scenario_test

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/validate"
)

type referenceValue struct {
	method        result.Method
	key           result.Key
	spread        bool
	value, margin float64
}

func parseReference(t *testing.T, fields []string) referenceValue {
	t.Helper()
	number := func(text string) float64 {
		x, err := strconv.ParseFloat(text, 64)
		require.NoError(t, err)
		return x
	}
	metric, spread := strings.CutSuffix(fields[1], ".sd")
	v := referenceValue{
		method: result.Method(fields[0]), spread: spread, value: number(fields[5]), margin: number(fields[6]),
		key: result.Key{Metric: result.Metric(metric), Group: fields[2], Level: int(number(fields[3]))},
	}
	if v.key.Metric == result.ResponseOver {
		v.key.Level, v.key.Threshold = 0, result.Some(number(fields[3]))
	}
	if fields[4] != "-" {
		v.key.Time = result.Some(number(fields[4]))
	}
	return v
}

// rareTail returns the most that a tail may be expected to hold, and still have no row.
func rareTail(res *result.Result, servers int, key result.Key) float64 {
	if len(res.Effort) == 0 {
		return 1e-6 // theory lists much rarer ones
	}
	looks := float64(res.Effort[0].Arrived)
	if key.Time.Valid {
		looks = float64(servers * res.Effort[0].Replications)
	}
	return 10 / looks // what is expected ten times is missed once in 22,000
}

// findReference returns the row of a reference value. A result lists tails only
// until they die out, so a rare one that is beyond the last listed counts as zero.
func findReference(t *testing.T, res *result.Result, servers int, want referenceValue) result.Row {
	t.Helper()
	row, found := res.Rows.Find(want.method, want.key)
	if found {
		return row
	}
	missing := "there is no " + string(want.method) + " row for " + want.key.Label()
	require.Equal(t, result.Tail, want.key.Metric, missing)
	require.LessOrEqual(t, want.value, rareTail(res, servers, want.key), missing)
	listed := res.Rows.Where(func(r result.Row) bool {
		return r.Method == want.method && r.Metric == result.Tail && r.Group == want.key.Group && r.Time == want.key.Time
	})
	require.NotEmpty(t, listed, missing)
	require.Less(t, listed[len(listed)-1].Level, want.key.Level, missing)
	return result.Row{}
}

func TestReferenceValues(t *testing.T) {
	data, err := os.ReadFile("testdata/reference.tsv")
	require.NoError(t, err)
	for _, block := range strings.Split(string(data), "\nscenario\t")[1:] {
		lines := strings.Split(strings.TrimSpace(block), "\n")
		name, text, _ := strings.Cut(lines[0], "\t")
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			file, err := scenario.Read(strings.NewReader(text), name)
			require.NoError(t, err)
			c, err := file.Case(0)
			require.NoError(t, err)
			c.Options.Length /= 3
			resolved, err := c.System.Resolve()
			require.NoError(t, err)
			const mostJobs = 1e6 // the check of each standard error shows that these are enough
			if jobs := resolved.Arrivals.Rate * c.Options.Length * float64(c.Options.Replications); jobs > mostJobs {
				c.Options.Length *= mostJobs / jobs
			}
			var simulated, solved *result.Result
			for _, line := range lines[1:] {
				want := parseReference(t, strings.Split(line, "\t"))
				if want.method == result.Simulation {
					if simulated == nil {
						simulated = simtest.Run(t, c.System, c.Options)
					}
					row := findReference(t, simulated, c.System.Servers(), want)
					assert.InDelta(t, want.value, row.Value, want.margin+simtest.Noise(simulated, row), line)
					assert.Less(t, row.StdErr.Value, 0.05*want.value+0.003, line)
					continue
				}
				if solved == nil {
					solved, err = validate.Predict(t.Context(), c.System, validate.Options{})
					require.NoError(t, err)
				}
				row := findReference(t, solved, c.System.Servers(), want)
				if want.spread {
					require.True(t, row.SD.Valid, line)
					row.Value = row.SD.Value
				}
				assert.InDelta(t, want.value, row.Value, want.margin, line)
			}
		})
	}
}
