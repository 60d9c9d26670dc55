package words_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

func TestCasesHaveReadableNamesThatDiffer(t *testing.T) {
	var cases []result.Case
	require.NoError(t, json.Unmarshal([]byte(`[
		{"policy": {"d": 2, "kind": "sq"}, "arrivals.load": 0.9}, {"policy": {"kind": "jsq", "weighted": true}},
		{"servers": 20, "policy.d": 3}, {"client": null}, {"client": {"timeout": {"dist": "uniform", "max": 2}}},
		{"arrivals.rate": 1}, {"rate": 1}, {"client": null}]`), &cases))
	assert.Equal(t, []string{
		"sq d=2, load 0.9", "jsq weighted", "20 servers, d=3", "no client", "client timeout=(uniform max=2)",
		"arrivals.rate=1", "rate=1", "no client",
	}, words.Cases(cases))
}

func TestFigures(t *testing.T) {
	assert.Equal(t, "p99.9 response", words.Metric(result.ResponseP999))
	assert.Equal(t, "servers with at least 3 jobs", words.Figure(result.Key{Metric: result.Tail, Level: 3}, "s"))
	assert.Equal(t, "jobs slower than 0.5 s", words.Figure(result.Key{Metric: result.ResponseOver, Threshold: result.Some(0.5)}, "s"))
	assert.Equal(t, "s", words.Unit(result.ResponseP99, "s"))
	assert.Empty(t, words.Unit(result.ResponseOver, "s"))
}

func TestEstimatesHaveTheDigitsThatTheirIntervalsSupport(t *testing.T) {
	for want, x := range map[string][3]float64{
		"2.61 ± 0.04":               {2.61234, 2.57234, 2.65234},
		"2.612 ± 0.012":             {2.61234, 2.60034, 2.62434},
		"0.9":                       {0.9, 0.9 - 4.4e-16, 0.9 + 4.4e-16},
		"8.0519":                    {8.051875, 8.051875 - 6e-8, 8.051875 + 6e-8},
		"0":                         {0, 0, 0},
		"12300 ± 500":               {12345, 11845, 12845},
		"0.00 ± 0.05":               {-0.001, -0.051, 0.049},
		"1.23e-7 ± 4e-9":            {1.23e-7, 1.19e-7, 1.27e-7},
		"0.0012 (0.0004 to 0.0031)": {0.0012, 0.0004, 0.0031},
		"0 (0 to 4e-6)":             {0, 0, 4e-6},
	} {
		assert.Equal(t, want, words.Estimate(x[0], x[1], x[2]))
	}
	assert.Equal(t, "4.18 ± 0.11", words.Brief(4.18, 4.1, 4.29))
	assert.Equal(t, "0.0012 (0.0004 to 0.0031)", words.Brief(0.0012, 0.0004, 0.0031))
	assert.Equal(t, "123460", words.Number(123456))
}
