package study

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
)

// What users stored in format version 1 must open whole in every release.
func TestFormatVersion1(t *testing.T) {
	stored, err := os.ReadFile("testdata/v1/result.json")
	require.NoError(t, err)
	want, err := result.ReadJSON(bytes.NewReader(stored))
	require.NoError(t, err)
	written := func(res *result.Result) string {
		var out bytes.Buffer
		require.NoError(t, res.WriteJSON(&out))
		return out.String()
	}
	assert.JSONEq(t, string(stored), written(want), "no field of the result is lost")

	file, err := scenario.Load("testdata/v1/scenario.yaml")
	require.NoError(t, err)
	again, err := scenario.Read(bytes.NewReader(want.Scenario), "the result's scenario")
	require.NoError(t, err)
	assert.Equal(t, file.Len(), again.Len())

	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("testdata/v1/journal")))
	entries, err := openArchive(Options{Journal: dir}, func(warning string) { t.Error(warning) })
	require.NoError(t, err)
	entries.revision = "version-1"
	q := question{name: "validate", replicated: true}
	askStored := func() (*result.Result, error) {
		r := newRunner(FromFile(file), q, Options{})
		r.archive = entries
		return r.run(t.Context())
	}
	q.answer = func(context.Context, *member, sim.Options) (*result.Result, error) {
		return nil, errors.New("the stored case was not found")
	}
	cases, err := askStored()
	require.NoError(t, err)
	assert.JSONEq(t, string(stored), written(cases))

	// With another generator, a replication that was not read back would differ.
	q.name, q.answer = "run", func(ctx context.Context, c *member, opts sim.Options) (*result.Result, error) {
		opts.Source = func(uint64, int, dist.Purpose) rand.Source { return rand.NewPCG(1, 1) }
		return sim.Run(ctx, c.system, opts)
	}
	replications, err := askStored()
	require.NoError(t, err)
	simulated := want.Rows.Where(func(r result.Row) bool {
		return r.Method == result.Simulation && r.Metric != result.CoverageQueue && r.Metric != result.CoverageTail
	})
	for _, row := range simulated {
		assert.InDelta(t, row.Value, valueOf(t, replications.Rows, row.Case, row.Key), 1e-9, row.Label())
	}

	// Figures that version 1 did not report must come from what it stored, and not read as zero.
	busy := replications.Rows.Where(func(r result.Row) bool { return r.Metric == result.Utilization })
	require.NotEmpty(t, busy)
	for _, row := range busy {
		notIdle := row.Key
		notIdle.Metric, notIdle.Level = result.Tail, 1
		assert.InDelta(t, valueOf(t, simulated, row.Case, notIdle), row.Value, 1e-9, row.Label())
	}
	shares := replications.Rows.Where(func(r result.Row) bool { return r.Metric == result.Share })
	require.Len(t, shares, 2*file.Len(), "one for each cluster")
	for i := 0; i < len(shares); i += 2 {
		assert.InDelta(t, 1, shares[i].Value+shares[i+1].Value, 1e-9)
	}
	messages := replications.Rows.Where(func(r result.Row) bool { return r.Metric == result.Messages && r.Value > 0 })
	assert.Len(t, replications.Rows, len(simulated)+len(busy)+len(shares)+len(messages))
}

// So must the keys and fields that were added to version 1 after the first release.
func TestWhatWasAddedToVersion1(t *testing.T) {
	scenarios, err := filepath.Glob("testdata/v1-added/*.yaml")
	require.NoError(t, err)
	require.Len(t, scenarios, 6)
	for _, path := range scenarios {
		file, err := scenario.Load(path)
		require.NoError(t, err)
		for i := range file.Len() {
			_, err := file.Case(i)
			assert.NoError(t, err, path)
		}
	}
	results, err := filepath.Glob("testdata/v1-added/*.json")
	require.NoError(t, err)
	require.Len(t, results, 7)
	for _, path := range results {
		stored, err := os.ReadFile(path)
		require.NoError(t, err)
		res, err := result.ReadJSON(bytes.NewReader(stored))
		require.NoError(t, err, path)
		var written bytes.Buffer
		require.NoError(t, res.WriteJSON(&written))
		assert.JSONEq(t, string(stored), written.String(), "no field of %s is lost", path)
	}
}

func valueOf(t *testing.T, rows result.Rows, settings result.Case, key result.Key) float64 {
	t.Helper()
	found := rows.Where(func(r result.Row) bool { return r.Key == key && r.Case.String() == settings.String() })
	require.Len(t, found, 1, "%s of %s", key.Label(), settings)
	return found[0].Value
}
