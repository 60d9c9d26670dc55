package study_test

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study"
)

// private has configuration that JSON would not show.
type private struct{ d int }

func (p private) New(farm policy.Farm) (policy.Picker, error) { return policy.SQ{D: p.d}.New(farm) }

// drawing returns closures that differ only in what they captured.
//
//go:noinline
func drawing(d int) policyFunc {
	return func(farm policy.Farm) (policy.Picker, error) { return policy.SQ{D: d}.New(farm) }
}

type policyFunc func(policy.Farm) (policy.Picker, error)

func (f policyFunc) New(farm policy.Farm) (policy.Picker, error) { return f(farm) }

func short(name string, p policy.Policy) study.Case {
	return study.Case{
		Settings: result.Case{study.Setting("policy", name)},
		System:   simtest.Farm(10, 0.5, p),
		Options:  sim.Options{Seed: 1, Replications: 4, Warmup: 10, Length: 50},
	}
}

func run(t *testing.T, sweep study.Sweep, opts study.Options) *result.Result {
	t.Helper()
	res, err := study.Run(t.Context(), sweep, opts)
	require.NoError(t, err)
	return res
}

// entries returns when each entry of a journal was written.
func entries(t *testing.T, journal string) map[string]time.Time {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(journal, "*", "*"))
	require.NoError(t, err)
	written := map[string]time.Time{}
	for _, path := range paths {
		info, err := os.Stat(path)
		require.NoError(t, err)
		written[path] = info.ModTime()
	}
	return written
}

func TestGoAndFileGiveTheSameRows(t *testing.T) {
	file, err := scenario.Read(strings.NewReader(`{servers: 10, arrivals: {load: 0.5}, policy: {kind: sq},
  run: {replications: 4, warmup: 10, length: 50}, sweep: {policy.d: [1, 3]}}`), "f")
	require.NoError(t, err)
	one, three := short("", policy.SQ{D: 1}), short("", policy.SQ{D: 3})
	one.Settings[0], three.Settings[0] = study.Setting("policy.d", 1), study.Setting("policy.d", 3)
	seen := 0
	three.Options.Each = func(int, result.Rows) { seen++ }
	assert.Equal(t, run(t, study.FromFile(file), study.Options{}).Rows, run(t, study.FromCases(one, three), study.Options{}).Rows)
	assert.Equal(t, 4, seen, "pairing keeps the caller's Each")
}

func TestJournalNeverServesAChangedCase(t *testing.T) {
	kept := study.Options{Journal: t.TempDir()}
	source := func(salt uint64) func(uint64, int, dist.Purpose) rand.Source {
		return func(_ uint64, replication int, purpose dist.Purpose) rand.Source {
			return rand.NewPCG(salt+uint64(replication), uint64(purpose))
		}
	}
	var earlier []*result.Result
	c := short("mine", private{1})
	for i, change := range []func(){
		func() {},
		func() { c.System.Policy = private{2} },
		func() { c.System.Policy = &private{3} },
		func() { c.System.Clusters[0].Buffer = 1 },
		func() { c.System.Size = dist.Erlang{Phases: 2} },
		func() { c.System.Arrivals.Batch = map[int]float64{1: 1, 2: 1} },
		func() { c.Options.Seed = 2 },
		func() { c.Options.Replications = 5 },
		func() { c.System.Policy, c.Version = drawing(1), "d=1" },
		func() { c.System.Policy, c.Version = drawing(2), "d=2" },
		func() { c.Options.Source = source(100) },
		func() { c.Options.Source, c.Version = source(200), "d=2 salt=200" },
	} {
		change()
		want := run(t, study.FromCases(c), study.Options{})
		require.NotContains(t, earlier, want, "change %d shows in the figures", i)
		assert.Equal(t, want, run(t, study.FromCases(c), kept), "change %d", i)
		stored := entries(t, kept.Journal)
		assert.Equal(t, want.Rows, run(t, study.FromCases(c), kept).Rows, "change %d", i)
		assert.Equal(t, stored, entries(t, kept.Journal), "the second run does no work")
		earlier = append(earlier, want)
	}
}

func TestClosuresOfOneSweepDoNotCollide(t *testing.T) {
	one, two := short("one", drawing(1)), short("two", drawing(2))
	one.Version, two.Version = "1", "1"
	sweep := study.FromCases(one, two)
	assert.Equal(t, run(t, sweep, study.Options{}).Rows, run(t, sweep, study.Options{Journal: t.TempDir(), Workers: 1}).Rows)
}

func TestShardsAndWorkersGiveTheSameRows(t *testing.T) {
	sweep, journal := study.FromCases(short("sq", policy.SQ{D: 2}), short("mine", private{3})), t.TempDir()
	for shard := range 3 {
		assert.Nil(t, run(t, sweep, study.Options{Journal: journal, Shard: shard, Shards: 3}))
	}
	sharded := entries(t, journal)
	assert.Len(t, sharded, 2*4)
	assert.Equal(t, run(t, sweep, study.Options{Workers: 1}).Rows, run(t, sweep, study.Options{Journal: journal, Workers: 4}).Rows)
	assert.Subset(t, entries(t, journal), sharded)
}

func TestValidateAgainstAnotherCase(t *testing.T) {
	mine, opts := short("mine", private{1}), study.Options{Journal: t.TempDir()}
	mine.Options = sim.Options{Replications: 20, Warmup: 50, Length: 2000}
	for d, want := range map[int]result.Verdict{1: result.Pass, 10: result.Fail} {
		against := study.Case{System: simtest.Farm(10, 0.5/float64(d), policy.Random{})}
		res, err := study.Validate(t.Context(), study.FromCases(mine), study.Validation{Against: study.FromCases(against)}, opts)
		require.NoError(t, err)
		assert.Equal(t, want, res.Verdict)
	}
}

func TestPlanOfALabelledCaseKeepsItsAnswer(t *testing.T) {
	c := short("jsq", policy.JSQ{})
	res, err := study.Plan(t.Context(), study.FromCases(c), study.Goal{Targets: []string{"response<=3"}}, study.Options{})
	require.NoError(t, err)
	assert.Greater(t, res.Servers, 5, "the work alone fills five")
	assert.NotEmpty(t, res.Tried)
}

func TestBadStudiesAreRefused(t *testing.T) {
	good := short("a", policy.JSQ{})
	other := func(change func(*study.Case)) []study.Case {
		c := short("b", policy.JSQ{})
		change(&c)
		return []study.Case{good, c}
	}
	for want, cases := range map[string][]study.Case{
		"at least one case":         nil,
		"the same Settings":         {good, good},
		"must have the keys":        other(func(c *study.Case) { c.Settings = nil }),
		"is not JSON":               other(func(c *study.Case) { c.Settings[0].Value = []byte("b") }),
		"needs its seed, 1":         other(func(c *study.Case) { c.Options.Seed = 2 }),
		"policy=b: arrivals.load":   other(func(c *study.Case) { c.System.Arrivals.Load = math.NaN() }),
		"Case.System.Policy depend": other(func(c *study.Case) { c.System.Policy = drawing(2) }),
		"would not see the stored":  other(func(c *study.Case) { c.Options.Each = func(int, result.Rows) {} }),
	} {
		journal := t.TempDir()
		_, err := study.Run(t.Context(), study.FromCases(cases...), study.Options{Journal: journal})
		assert.ErrorContains(t, err, want)
		assert.Empty(t, entries(t, journal), "no work was begun")
	}
	for want, opts := range map[string]study.Options{"needs a journal": {Shards: 2}, "no shard 2": {Shard: 2, Shards: 2}, "negative": {Workers: -1}} {
		_, err := study.Run(t.Context(), study.FromCases(good), opts)
		assert.ErrorContains(t, err, want)
	}
	_, err := study.Converge(t.Context(), study.FromCases(other(func(*study.Case) {})...), nil, study.Options{})
	assert.ErrorContains(t, err, "one case is needed")
}
