package scenario_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
)

const farm = "servers: 10\narrivals: {load: 0.5}\npolicy: {kind: sq}\n"

func read(text string, sets ...string) (*scenario.Case, error) {
	file, err := scenario.Read(strings.NewReader(text), "f.yaml", sets...)
	if err != nil {
		return nil, err
	}
	return file.Case(0)
}

func mustRead(t *testing.T, text string, sets ...string) *scenario.Case {
	t.Helper()
	c, err := read(text, sets...)
	require.NoError(t, err)
	return c
}

func TestNumbersAreReadAsPeopleMeanThem(t *testing.T) {
	for text, want := range map[string]int{"1e6": 1e6, "010": 10, "10_000": 10_000, "2.0": 2, "'7'": 7} {
		assert.Equal(t, want, mustRead(t, farm, "servers="+text).System.Servers(), text)
	}
	c := mustRead(t, farm, "run={seed: 18446744073709551615, warmup: 0}")
	assert.Equal(t, uint64(1<<64-1), c.Options.Seed)
	assert.Equal(t, float64(sim.NoWarmup), c.Options.Warmup)
	assert.Equal(t, []float64{0, 0.1, 0.2, 0.3}, mustRead(t, farm, "transient={until: 0.3, every: 0.1}").System.Transient.At)
}

func TestFilledScenarioReadsBackAsItself(t *testing.T) {
	for _, e := range scenario.Examples() {
		file, err := scenario.Read(strings.NewReader(e.Text), e.Name)
		require.NoError(t, err)
		first, err := file.JSON()
		require.NoError(t, err)
		file, err = scenario.Read(bytes.NewReader(first), e.Name)
		require.NoError(t, err)
		second, err := file.JSON()
		require.NoError(t, err)
		assert.JSONEq(t, string(first), string(second), e.Name)
		assert.Contains(t, string(first), `"seed":1`)
	}
}

func TestSetAndAnchors(t *testing.T) {
	c := mustRead(t, "servers: [&a {count: 2, speed: 3}, {<<: *a, speed: 4}]\nbuffer: 5\narrivals: {load: 0.5}\npolicy: {kind: sq}",
		"servers.0.buffer=7", "arrivals.load=null", "arrivals.rate_per_server=2", "policy.replace=false")
	assert.Equal(t, []sim.Cluster{{Name: "cluster1", Servers: 2, Speed: 3, Buffer: 7}, {Name: "cluster2", Servers: 2, Speed: 4, Buffer: 5}}, c.System.Clusters)
	assert.Equal(t, sim.Arrivals{Rate: 8}, c.System.Arrivals)
	assert.Equal(t, policy.SQ{D: 2, Distinct: true}, c.System.Policy)
}

func TestCostExpressions(t *testing.T) {
	for text, want := range map[string]float64{
		"x/speed": 3.5, "speed - x": -5, "3": 3, "abs(x-9)": 2, "min(max(x, 1), 4)": 4, "floor(x/2)": 3, "x % 4": 3,
		"x^2": 49, "x > 5 ? 1 : 0": 1, "log(exp(x))": 7, "sqrt(x+2)": 3, "x == 7 and speed < 3 ? 1e6 : x": 1e6,
	} {
		cost := mustRead(t, farm, "policy={kind: cbs, cost: '"+text+"'}").System.Policy.(policy.CBS).Costs[0]
		assert.InDelta(t, want, cost(7, 2), 1e-12, text)
	}
}

func TestErrorsGiveKeyAndLine(t *testing.T) {
	for text, want := range map[string]string{
		farm + "buffer: 2.5":                          "line 4: buffer: must be a whole number",
		farm + "buffer: 0":                            "line 4: buffer: must be a whole number, 1 or more",
		farm + "run:\n  replicatoins: 3":              `line 5: run.replicatoins: is not a key here; did you mean "replications"?`,
		farm + "transient:\n  until: 1\n  at: [2]":    "line 6: transient.at: 2 is not from 0 to until",
		farm + "transient: {until: 1, every: 1e-9}":   "transient.every: gives 1e+09 snapshots, over the limit",
		farm + "servers: 3":                           "line 4",
		farm + "version: 2":                           "a newer one is needed",
		farm + "---\nservers: 3":                      "line 5: a second document",
		farm + "name: [":                              "line 4: this is not valid YAML",
		farm + "name: " + strings.Repeat("[", 99):     "nested beyond the limit",
		"servers: 3\npolicy: {kind: sq}":              "arrivals: is missing",
		"servers: 3\narrivals:\n  load: 1\n  rate: 1": "line 4: arrivals.rate: cannot go with load",
		"{\n\"servers\": 3,\n\"arrivals\": {\"load\": 1},\n\"policy\": {\"kind\": \"sq\",\n\t\"d\": 4, \"replace\": false}}": "line 5: policy.d: 4 distinct",
		"servers: 3\narrivals: {load: 1}\npolicy: {kind: cbs, cost: y}":                                                      `policy.cost: "y" is not a variable`,
		"servers: 3\narrivals: {load: 1}\npolicy: {kind: cbs, cost: sin(x)}":                                                 `"sin" is not a function`,
		"servers: 3\narrivals: {load: 1}\npolicy: {kind: cbs, cost: 0/x}":                                                    "line 3: policy.cost: is not a number at x = 0",
		"": "a scenario is a map",
	} {
		_, err := read(text)
		assert.ErrorContains(t, err, want)
	}
}

// said returns the words of a case's notices of one level.
func said(c *scenario.Case, level result.Level) (texts []string) {
	for _, notice := range c.Notices {
		if notice.Level == level {
			texts = append(texts, notice.Text)
		}
	}
	return texts
}
