package present_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/table"
)

func TestTableShowsTheLevelsAtWhichATailFalls(t *testing.T) {
	var res result.Result
	for level := 1; level <= 40; level++ {
		key := result.Key{Metric: result.Tail, Group: result.All, Level: level}
		res.Rows = append(res.Rows, result.Row{Key: key, Method: result.Simulation, Value: min(1, float64(41-level)/24)})
	}
	var out strings.Builder
	require.NoError(t, table.Write(&out, &res))
	var levels []string
	for _, match := range regexp.MustCompile(`(?m)^(\d+) `).FindAllStringSubmatch(out.String(), -1) {
		levels = append(levels, match[1])
	}
	assert.Equal(t, "1 2 4 8 16 18 19 20 21 22 23 24 25 26 27 28 29 32", strings.Join(levels, " "))
}

func TestTableHidesRareLevelsUnlessTheyFail(t *testing.T) {
	res := new(result.Result)
	for level := 8; level <= 9; level++ {
		res.Rows = append(res.Rows, result.Row{Key: result.Key{Metric: result.Tail, Group: result.All, Level: level}, Method: result.Fluid, Value: 1e-9})
	}
	res.Checks = []result.Check{{Key: res.Rows[1].Key, Verdict: result.Fail}}
	var out strings.Builder
	require.NoError(t, table.Write(&out, res))
	assert.Regexp(t, `\AOther checks that fail\n +fluid +check\nservers with at least 9 jobs +1e-9 +fail\n\n.*1 more figure`, out.String())
}
