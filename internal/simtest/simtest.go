// Package simtest has what the tests of several packages share.
package simtest

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// Alpha is the chance that one correct simulated figure fails its test.
const Alpha = 1e-5

// Farm returns equal servers at some load.
func Farm(servers int, load float64, p policy.Policy) sim.System {
	return sim.System{Clusters: []sim.Cluster{{Servers: servers}}, Arrivals: sim.Arrivals{Load: load}, Policy: p}
}

// Run simulates, and stops the test on an error.
func Run(t testing.TB, sys sim.System, opts sim.Options) *result.Result {
	t.Helper()
	res, err := sim.Run(t.Context(), sys, opts)
	require.NoError(t, err)
	return res
}

// Row returns a figure, and stops the test if it is missing.
func Row(t testing.TB, res *result.Result, method result.Method, key result.Key) result.Row {
	t.Helper()
	row, found := res.Rows.Find(method, key)
	require.True(t, found, "no %s row for %s", method, key.Label())
	return row
}

// Near checks that a simulated figure is within its noise of want, and that the
// noise is small enough for that to mean something.
func Near(t testing.TB, res *result.Result, key result.Key, want float64) {
	t.Helper()
	row := Row(t, res, result.Simulation, key)
	assert.InDelta(t, want, row.Value, Noise(res, row), key.Label())
	assert.Less(t, row.StdErr.Value, 0.03*want+0.003, "the standard error of %s", key.Label())
}

// Noise returns how far a simulated row can be from the truth by chance. A
// percentile may also be off by a bin of its histogram.
func Noise(res *result.Result, row result.Row) float64 {
	effort := res.Effort[0]
	runs, bin := stats.Samples(effort.Replications, len(effort.Controls)), 1e-12
	if _, percentile := row.Metric.Quantile(); percentile {
		runs, bin = min(effort.Replications, stats.Sections), row.Value/256
	}
	return stats.T(Alpha, runs)*row.StdErr.Value + bin
}

// Said returns the codes of a result's notices, in order.
func Said(res *result.Result) (codes []result.Code) {
	for _, notice := range res.Notices {
		codes = append(codes, notice.Code)
	}
	return codes
}
