package study

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/table"
)

// runAs runs a sweep as another build would, and returns what it says beside the result.
func runAs(t *testing.T, revision, program string, sweep Sweep, opts Options) (res *result.Result, said string) {
	t.Helper()
	opts.Warn = func(warning string) { said += warning }
	r := newRunner(sweep, question{name: "run", answer: simulate, replicated: true}, opts)
	var err error
	r.archive, err = openArchive(opts, r.warn)
	require.NoError(t, err)
	r.archive.revision, r.archive.program = revision, func() (string, error) { return program, nil }
	res, err = r.run(t.Context())
	require.NoError(t, err)
	return res, said
}

func brief(p policy.Policy, replications int) Sweep {
	return FromCases(Case{System: simtest.Farm(5, 0.5, p), Options: sim.Options{Replications: replications, Warmup: 50, Length: 50}})
}

func TestOnlyAUsersCodeIsKeyedByTheProgram(t *testing.T) {
	type mine struct{ policy.SQ }
	own := mine{policy.SQ{D: 2}}
	reader := scenario.Reader{Kinds: []scenario.Kind{{Name: "mine", Defaults: own}}}
	file, err := reader.Read(strings.NewReader("{servers: 5, arrivals: {load: 0.5}, policy: {kind: mine}, run: {replications: 2, warmup: 50, length: 50}}"), "f")
	require.NoError(t, err)
	for i, sweep := range []Sweep{brief(own.SQ, 2), brief(own, 2), FromFile(file)} {
		opts := Options{Journal: t.TempDir()}
		_, said := runAs(t, "r1", "first", sweep, opts)
		assert.Empty(t, said)
		_, said = runAs(t, "r1", "rebuilt", sweep, opts)
		if i == 0 {
			assert.Empty(t, said)
			_, said = runAs(t, "r2", "rebuilt", sweep, opts)
		}
		assert.Contains(t, said, "3 of the journal's entries are from another version")
	}
}

func TestReusedWorkNeverPassesForThisVersions(t *testing.T) {
	opts, p := Options{Journal: t.TempDir(), Reuse: true}, policy.SQ{D: 2}
	runAs(t, "r1", "", brief(p, 2), opts)
	res, _ := runAs(t, "r2", "", brief(p, 3), opts)
	assert.Contains(t, simtest.Said(res), result.Reused)
	res, _ = runAs(t, "r2", "", brief(p, 3), opts)
	assert.Contains(t, simtest.Said(res), result.Reused)

	opts.Reuse = false
	_, said := runAs(t, "r2", "", brief(p, 3), opts)
	assert.Contains(t, said, "4 of the journal's entries")
}

// lastColumn matches the label, which the release's CSV did not have.
var lastColumn = regexp.MustCompile(`(?m),("[^"\n]*"|[^,"\n]*)$`)

// The release's program wrote testdata/release, by
// "lbsim run scenario.yaml --journal journal --format csv --output rows.csv".
func TestTheReleasesJournalIsReused(t *testing.T) {
	opts := Options{Journal: t.TempDir(), Reuse: true}
	require.NoError(t, os.CopyFS(opts.Journal, os.DirFS("testdata/release/journal")))
	want, err := os.ReadFile("testdata/release/rows.csv")
	require.NoError(t, err)
	file, err := scenario.Load("testdata/release/scenario.yaml")
	require.NoError(t, err)
	stored, err := Run(t.Context(), FromFile(file), opts)
	require.NoError(t, err)
	var got strings.Builder
	require.NoError(t, table.WriteCSV(&got, stored))
	assert.Equal(t, string(want), lastColumn.ReplaceAllString(got.String(), ""))
	assert.Contains(t, simtest.Said(stored), result.Reused)

	// As shards would leave it, with replications alone.
	paths, err := filepath.Glob(filepath.Join(opts.Journal, "*", "*"))
	require.NoError(t, err)
	for _, path := range paths {
		entry, err := os.ReadFile(path)
		require.NoError(t, err)
		if strings.Contains(string(entry), "paired=") {
			require.NoError(t, os.Remove(path))
		}
	}
	joined, err := Run(t.Context(), FromFile(file), opts)
	require.NoError(t, err)
	require.True(t, joined.Notices.Has(result.Reused))
	fresh, err := Run(t.Context(), FromFile(file), Options{})
	require.NoError(t, err)
	measured := slices.Concat(stored.Rows, fresh.Rows)
	for _, row := range joined.Rows {
		if row.Metric == result.Utilization { // the release had it only as the share of servers with a job
			row.Metric, row.Level = result.Tail, 1
		}
		same := measured.Where(func(r result.Row) bool {
			return r.Key == row.Key && math.Abs(r.Value-row.Value) < 1e-9
		})
		assert.NotEmpty(t, same, "neither version measured %s as %v", row.Label(), row.Value)
	}
}
