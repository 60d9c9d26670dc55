package scenario_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
)

func TestParamsReachCostsAndThroughput(t *testing.T) {
	const text = "servers: 4\narrivals: {load: 0.5}\nparams: {a: -3, count: 0.5}\nthroughput: n^count\npolicy: {kind: cbs, cost: (x+a^2)/speed-a}"
	c := mustRead(t, text)
	cbs, _ := c.System.Policy.(policy.CBS)
	assert.InDelta(t, 8, cbs.Costs[0](1, 2), 1e-12)
	throughput, _ := c.System.Clusters[0].Throughput.(*policy.ThroughputFunc)
	assert.InDelta(t, 3, (*throughput)(9), 1e-12)
	assert.Empty(t, said(c, result.Warning))
	assert.NotEqual(t, c.Fingerprint(), mustRead(t, text, "params.a=1").Fingerprint())
	unused := mustRead(t, text, "params.b=1")
	require.True(t, unused.Notices.Has(result.Unused))
	assert.Equal(t, []string{unused.Notices[0].Text}, said(unused, result.Warning))
}

func TestBadParamsAreNamed(t *testing.T) {
	for params, want := range map[string]string{
		"{x: 1}": "params.x: is the name of a variable", "{log: 1}": "params.log: is the name of a function",
		"{and: 1}": "params.and: is a word", "{nil: 1}": "params.nil: is a word", "{a-b: 1}": "params.a-b: is not a name",
		"{2a: 1}": "params.2a: is not a name", "{a: fast}": "params.a: must be a number", "{a: .inf}": "params.a: must be a number",
		"[1]": "params: must be a map",
	} {
		_, err := read(farm + "params: " + params)
		assert.ErrorContains(t, err, "line 4: "+want, params)
	}
}

func TestEachParamOfASweepReadsItsOwnFile(t *testing.T) {
	name := filepath.Join(t.TempDir(), "f.yaml")
	require.NoError(t, os.WriteFile(filepath.Join(filepath.Dir(name), "log.csv"), []byte("at,work\n0,1\n1,2\n2,3\n"), 0o600))
	cases := func(text string, sets ...string) (all []*scenario.Case, err error) {
		file, err := scenario.Read(strings.NewReader(farm+text), name, sets...)
		require.NoError(t, err)
		for i := range file.Len() {
			c, err := file.Case(i)
			if err != nil {
				return nil, err
			}
			all = append(all, c)
		}
		return all, nil
	}
	const trace = "arrivals={trace: {file: log.csv, time: at, size: k*work-least, where: work > least}}"
	replayed, err := cases("sweep: {params.k: [2, 10], params.least: [0, 1]}", trace)
	require.NoError(t, err)
	for i, want := range [][]float64{{2, 4, 6}, {3, 5}, {10, 20, 30}, {19, 29}} {
		assert.Equal(t, want, replayed[i].System.Arrivals.Trace.Sizes)
		assert.Empty(t, said(replayed[i], result.Warning))
	}

	_, err = cases("sweep: {params: [{k: 1, least: 0}, {k: 1, least: 0, work: 2}]}", trace)
	assert.ErrorContains(t, err, "params.work has the name of one of its columns")
}
