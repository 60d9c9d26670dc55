package study_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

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

func mostTraffic(t *testing.T, sweep study.Sweep, opts study.Options, target string) (*result.Result, error) {
	t.Helper()
	return study.Plan(t.Context(), sweep, study.Goal{Targets: []string{target}, Find: study.Rate}, opts)
}

func briefly(sys sim.System) study.Sweep {
	return study.FromCases(study.Case{System: sys, Options: sim.Options{Seed: 1, Replications: 10, Warmup: 100, Length: 1000}})
}

// erlangCWait is the mean wait of an M/M/c queue with a mean service of 1.
func erlangCWait(servers int, rate float64) float64 {
	blocked, c := 1.0, float64(servers)
	for n := 1.0; n <= c; n++ {
		blocked = rate * blocked / (n + rate*blocked)
	}
	return c * blocked / (c - rate*(1-blocked)) / (c - rate)
}

func TestTheMostTrafficOfACentralLineIsErlangC(t *testing.T) {
	res, err := mostTraffic(t, briefly(simtest.Farm(10, 2, policy.Central{})), study.Options{}, "wait<=0.1")
	require.NoError(t, err)
	assert.LessOrEqual(t, erlangCWait(10, res.Rate), 0.1)
	assert.Greater(t, erlangCWait(10, res.Rate+0.001), 0.1)
	assert.Zero(t, res.Servers)
	for _, trial := range res.Tried {
		assert.Equal(t, trial.Rate <= res.Rate, trial.Verdict == result.Pass)
	}
}

func TestTheMostTrafficWithNoTheoryHoldsInAnotherRun(t *testing.T) {
	sys := simtest.Farm(6, 0.5, policy.JSQ{})
	sys.Size, sys.View = dist.Deterministic{Mean: 1}, sim.View{Refresh: 0.5}
	res, err := mostTraffic(t, briefly(sys), study.Options{}, "response<=1.6")
	require.NoError(t, err)
	responseAt := func(rate float64) result.Row {
		sys.Arrivals = sim.Arrivals{Rate: rate}
		again, err := sim.Run(t.Context(), sys, sim.Options{Seed: 2, Replications: 20, Warmup: 100, Length: 4000})
		require.NoError(t, err)
		row, _ := again.Rows.Find(result.Simulation, result.Key{Metric: result.Response})
		return row
	}
	assert.Less(t, responseAt(res.Rate).Low.Value, 1.6)
	assert.Greater(t, responseAt(1.05*res.Rate).Low.Value, 1.6)
}

// With 101 jobs of size 1 at gaps g < 1, the kth waits k(1−g), and the mean wait is 50(1−g).
// It is 10 at g = 0.8, which is a speedup of 2.5 of a log with gaps of 2.
func TestASpeedupIsRelativeToTheLog(t *testing.T) {
	log := []string{"at,work"}
	for k := range 101 {
		log = append(log, fmt.Sprint(2*k, ",1"))
	}
	dir := t.TempDir()
	path, opts := filepath.Join(dir, "farm.yaml"), study.Options{Journal: filepath.Join(dir, "journal")}
	require.NoError(t, os.WriteFile(filepath.Join(dir, "log.csv"), []byte(strings.Join(log, "\n")), 0o600))
	require.NoError(t, os.WriteFile(path, []byte(`
servers: 1
policy: {kind: random}
arrivals: {trace: {file: log.csv, time: at, size: work}}
run: {replications: 2}
sweep: {arrivals.trace.speedup: [1, 7]}`), 0o600))
	file, err := scenario.Load(path)
	require.NoError(t, err)
	res, err := mostTraffic(t, study.FromFile(file), opts, "wait<=10")
	require.NoError(t, err)
	require.Len(t, res.Plans, 2)
	for _, p := range res.Plans {
		assert.LessOrEqual(t, p.Speedup, 2.0, "beyond which the server does not keep up")
		assert.GreaterOrEqual(t, p.Speedup, 2/1.005)
	}
}

func TestEachCaseOfASweepHasThePlanThatItHasAlone(t *testing.T) {
	slow := short("slow", policy.JSQ{})
	slow.System.Clusters[0].Speed = 0.5
	cases := []study.Case{slow, short("random", policy.Random{}), short("central", policy.Central{})}
	for _, find := range []study.Unknown{study.Servers, study.Rate} {
		goal, opts := study.Goal{Targets: []string{"response<=1.5"}, Find: find}, study.Options{Journal: t.TempDir()}
		res, err := study.Plan(t.Context(), study.FromCases(cases...), goal, opts)
		require.NoError(t, err)
		assert.Equal(t, result.Fail, res.Plans[0].Verdict)
		assert.Len(t, res.Skipped, 1)
		for i, c := range cases[1:] {
			alone, err := study.Plan(t.Context(), study.FromCases(c), goal, study.Options{})
			require.NoError(t, err)
			assert.Equal(t, result.Plan{Case: c.Settings, Verdict: result.Pass, Servers: alone.Servers, Rate: alone.Rate, Tried: alone.Tried}, res.Plans[i+1])
		}
		stored := entries(t, opts.Journal)
		again, err := study.Plan(t.Context(), study.FromCases(cases...), goal, opts)
		require.NoError(t, err)
		assert.Equal(t, res, again)
		assert.Equal(t, stored, entries(t, opts.Journal))
	}
}
