package table_test

import (
	"encoding/csv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/table"
)

func TestCSVKeepsFormulasAsText(t *testing.T) {
	setting := result.Case{{Key: "z", Value: []byte("-0.5")}, {Key: "name", Value: []byte(`"@me"`)}}
	res := &result.Result{Rows: result.Rows{
		{Case: setting, Key: result.Key{Metric: result.Tail, Group: "=1+1", Level: 2, Time: result.Some(0)}, Method: result.Simulation, Value: 0.25, StdErr: result.Some(0)},
		{Case: setting, Key: result.Key{Metric: result.Queue, Group: result.All}, Method: result.Fluid, Value: 1.5},
	}}
	var out strings.Builder
	require.NoError(t, table.WriteCSV(&out, res))
	assert.Equal(t, "z,name,metric,group,level,time,method,value,stderr,low,high,sd,label\n"+
		"-0.5,'@me,tail,'=1+1,2,0,simulation,0.25,0,,,,\"z -0.5, @me: servers with at least 2 jobs of =1+1 at time 0\"\n"+
		"-0.5,'@me,queue,all,,,fluid,1.5,,,,,\"z -0.5, @me: jobs per server\"\n", out.String())
}

func TestCSVGuardsEveryWayIntoAFormula(t *testing.T) {
	for text, want := range map[string]string{
		" =1+1": "' =1+1", "\u00a0＝1": "'\u00a0＝1", "a;=1; @b": "a;'=1;' @b", `a;"+1`: `a;'"+1`, "\t=1": `\u0009=1`, "a-b": "a-b",
	} {
		row := result.Row{Case: result.Case{{Key: "k", Value: []byte(`["x;=1"]`)}}, Key: result.Key{Group: text}}
		var out strings.Builder
		require.NoError(t, table.WriteCSV(&out, &result.Result{Rows: result.Rows{row}}))
		records, err := csv.NewReader(strings.NewReader(out.String())).ReadAll()
		require.NoError(t, err)
		assert.Equal(t, []string{`["x;'=1"]`, "", want}, records[1][:3])
	}
}
