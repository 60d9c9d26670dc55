package study

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
)

func runText(t *testing.T, text string, workers int, memory int64) (*result.Result, error) {
	t.Helper()
	file, err := scenario.Read(strings.NewReader(text), "f")
	require.NoError(t, err)
	return Run(t.Context(), FromFile(file), Options{Workers: workers, Memory: memory})
}

// Two servers: random routing is two M/M/1 queues, and least work is M/M/2.
func TestPairedDifferenceIsRightAndNarrow(t *testing.T) {
	res, err := runText(t, `{servers: 2, arrivals: {load: 0.5}, run: {replications: 40, warmup: 50, length: 2000},
  sweep: {policy: [{kind: random}, {kind: least-work}, {kind: random}]}}`, 2, 1e9)
	require.NoError(t, err)
	rows := res.Rows.Where(func(r result.Row) bool { return r.Metric == result.Response })
	require.Len(t, rows, 5)
	random, difference, same := rows[0], rows[2], rows[4]
	assert.InDelta(t, 4./3-2, difference.Value, simtest.Noise(res, difference))
	assert.Less(t, difference.StdErr.Value, random.StdErr.Value)
	assert.InDeltaSlice(t, []float64{0, 0}, []float64{same.Value, same.High.Value}, 1e-8)
	assert.NotEqual(t, "occupancy", res.Effort[0].Engine)
}

func TestWorkersShareOneMemoryBudget(t *testing.T) {
	const text = `{servers: 1e5, arrivals: {load: 0.5}, policy: {kind: round-robin}, transient: {until: 0.1}, run: {replications: 2},
  sweep: {servers: [1e5, 10, 1e5, 1e6]}}`
	alone, err := runText(t, text, 1, 1e7)
	require.ErrorIs(t, err, sim.ErrMemory)
	require.Len(t, alone.Skipped, 1)
	together, _ := runText(t, text, 4, 1e7)
	assert.Equal(t, alone, together)
}
