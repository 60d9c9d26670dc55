package study

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
)

func withSnapshots(count, snapshots int) Sweep {
	period := &sim.Transient{Until: 10}
	for i := range snapshots {
		period.At = append(period.At, 10*float64(i+1)/float64(snapshots))
	}
	var cases []Case
	for i := range count {
		c := Case{Settings: result.Case{Setting("run.seed", i)}, System: simtest.Farm(10, 0.8, policy.Random{})}
		c.System.Transient, c.Options = period, sim.Options{Seed: uint64(i), Replications: 2}
		cases = append(cases, c)
	}
	return FromCases(cases...)
}

func TestRowsThatCannotFitAreRefusedEarly(t *testing.T) {
	// A case has some 700 rows, of which 100 are certain.
	for name, c := range map[string]struct{ cases, mostDone int }{"at once": {500, 0}, "by the sample": {100, sampled + 1}, "as they come": {30, 29}} {
		done := 0
		opts := Options{Memory: 5e6, Workers: 1, Finished: func(n, _ int) { done = n }}
		_, err := Run(t.Context(), withSnapshots(c.cases, 100), opts)
		require.ErrorIs(t, err, sim.ErrMemory, name)
		require.ErrorContains(t, err, "the rows of", name)
		assert.LessOrEqual(t, done, c.mostDone, name)
	}
}

func TestARefusedSweepKeepsItsJournal(t *testing.T) {
	sweep, opts := withSnapshots(40, 100), Options{Memory: 5e6, Journal: t.TempDir()}
	_, err := Run(t.Context(), sweep, opts)
	require.ErrorContains(t, err, "finished work is in the journal")
	opts.Memory, opts.Reuse = 1e8, true
	res, _ := runAs(t, "later", "", sweep, opts)
	assert.True(t, res.Notices.Has(result.Reused))
	want, err := Run(t.Context(), sweep, Options{})
	require.NoError(t, err)
	assert.Equal(t, want.Rows, res.Rows)

	_, err = Run(t.Context(), sweep, Options{Memory: 5e6, Journal: opts.Journal, Shards: 1})
	assert.NoError(t, err, "a shard holds no rows")
}

func TestASweepOfOneCaseKeepsTheAnswerOfASingleQuestion(t *testing.T) {
	file, err := scenario.Read(strings.NewReader(`{servers: 10, arrivals: {load: 0.5}, policy: {kind: sq},
  run: {replications: 5, warmup: 50, length: 200}, sweep: {policy.d: [2]}}`), "f")
	require.NoError(t, err)
	res, err := Plan(t.Context(), FromFile(file), Goal{Targets: []string{"response<=3"}}, Options{})
	require.NoError(t, err)
	assert.Greater(t, res.Servers, 5)
	assert.NotEmpty(t, res.Tried)
	res, err = Converge(t.Context(), FromFile(file), []int{4, 8, 16}, Options{})
	require.NoError(t, err)
	assert.NotEmpty(t, res.Orders)
	assert.Equal(t, "servers=4", res.Rows[0].Case.String())
}
