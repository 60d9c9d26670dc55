package study_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study"
)

// writeLog logs a run of a system as NGINX would. Each job's server is given by a function of its own and its number.
func writeLog(t *testing.T, sys sim.System, server func(own, number int) int) string {
	t.Helper()
	var text strings.Builder
	number := 0
	line := func(j sim.Job) {
		number++
		fmt.Fprintf(&text, "192.0.2.1 [18/Mar/2025:09:00:00 +0000] \"GET / HTTP/1.1\" 200 %.3f %.3f 192.0.2.%d:80\n", 1742288400+j.End, j.End-j.Arrival, 10+server(j.Server, number))
	}
	simtest.Run(t, sys, sim.Options{Replications: 1, Observe: func(int) func(sim.Job) { return line }})
	path := filepath.Join(t.TempDir(), "access.log")
	require.NoError(t, os.WriteFile(path, []byte(text.String()), 0o600))
	return path
}

func asItIs(own, _ int) int { return own }

func logged(t *testing.T, path string, sets ...string) study.Sweep {
	t.Helper()
	file, err := scenario.Reader{}.LoadLogs([]string{path}, append(sets, "run.replications=4")...)
	require.NoError(t, err)
	return study.FromFile(file)
}

func loggedFarm(load float64, clusters ...sim.Cluster) sim.System {
	return sim.System{Clusters: clusters, Policy: policy.RoundRobin{}, Arrivals: sim.Arrivals{Load: load}, Transient: &sim.Transient{Until: 900}}
}

func TestALogIsEnoughToFitRunAndPlan(t *testing.T) {
	path := writeLog(t, loggedFarm(0.55, sim.Cluster{Servers: 3, Slots: 3}, sim.Cluster{Servers: 1, Slots: 3, Speed: 0.6}), asItIs)
	res, err := study.Fit(t.Context(), logged(t, path), study.Options{})
	require.NoError(t, err)
	require.Equal(t, result.Pass, res.Verdict, res.Reasons)
	capacity := simtest.Row(t, res, result.ByFit, result.Key{Metric: result.Capacity})
	assert.True(t, capacity.Low.Value < 10.8 && 10.8 < capacity.High.Value, capacity)
	measured := simtest.Row(t, res, result.Measured, result.Key{Metric: result.Response}).Value

	text, err := scenario.YAML(res.Scenario)
	require.NoError(t, err)
	saved, err := scenario.Read(bytes.NewReader(text), "farm.yaml")
	require.NoError(t, err)
	again := run(t, study.FromFile(saved), study.Options{})
	assert.InEpsilon(t, measured, simtest.Row(t, again, result.Simulation, result.Key{Metric: result.Response}).Value, 0.1)

	// The slow server stays at every size, and a target that the log just misses needs more servers.
	planned, err := study.Plan(t.Context(), logged(t, path), study.Goal{Targets: []string{fmt.Sprint("response<=", 0.999*measured)}}, study.Options{})
	require.NoError(t, err)
	assert.Equal(t, 5, planned.Servers)
	assert.InDelta(t, measured, simtest.Row(t, planned, result.Measured, result.Key{Metric: result.Response}).Value, 0)
	assert.InDelta(t, 0.2, simtest.Row(t, planned, result.Simulation, result.Key{Metric: result.Share, Group: "192.0.2.13:80"}).Value, 1e-3)
}

func TestFiguresSpanTheModelsThatALogAllows(t *testing.T) {
	path := writeLog(t, loggedFarm(0.04, sim.Cluster{Servers: 4, Slots: 30}), asItIs)
	key := result.Key{Metric: result.Response}
	row := simtest.Row(t, run(t, logged(t, path, "servers=1"), study.Options{}), result.Simulation, key)
	truth := simtest.Row(t, run(t, logged(t, path, "servers=1", "arrivals.trace.slots=30"), study.Options{}), result.Simulation, key)
	assert.InDelta(t, truth.Value, row.Low.Value, 1e-9)
	assert.Greater(t, row.Value, 1.05*truth.Value)
	assert.LessOrEqual(t, row.Value, row.High.Value)
}

func TestALogThatNoModelExplainsGivesNoOtherFarm(t *testing.T) {
	path := writeLog(t, loggedFarm(0.9, sim.Cluster{Servers: 1, Slots: 8}), func(_, number int) int { return number * number % 23 })
	res, err := study.Fit(t.Context(), logged(t, path, "policy={kind: random}"), study.Options{})
	require.NoError(t, err)
	assert.Equal(t, result.Inconclusive, res.Verdict)
	_, hasCapacity := res.Rows.Find(result.ByFit, result.Key{Metric: result.Capacity})
	assert.False(t, hasCapacity)

	_, err = study.Plan(t.Context(), logged(t, path), study.Goal{Targets: []string{"response<=9"}}, study.Options{})
	require.ErrorIs(t, err, study.ErrInconclusive)
	_, err = study.Tune(t.Context(), logged(t, path), study.Tuning{Minimize: "response", Vary: []string{"servers=3..4"}}, study.Options{})
	require.ErrorIs(t, err, study.ErrInconclusive)
	_, err = study.Run(t.Context(), logged(t, path, "servers=30", "policy={kind: random}"), study.Options{})
	require.ErrorContains(t, err, "slots")
	run(t, logged(t, path, "servers=30", "policy={kind: random}", "arrivals.trace.slots=100"), study.Options{})
}

func TestTheMostUsers(t *testing.T) {
	const repair = "servers: 1\nslots: 3\npolicy: {kind: random}\narrivals: {users: {count: 5, think: {mean: 5}}}\nrun: {precision: 0.1}"
	find := func(targets ...string) (*result.Result, error) {
		return study.Plan(t.Context(), sweepToTune(t, repair), study.Goal{Find: study.Users, Targets: targets}, study.Options{})
	}
	res, err := find("response<=2.25", "goodput>=2") // 20 users get 2.14, and 21 get 2.35
	require.NoError(t, err)
	assert.Equal(t, 20, res.Users)
	_, err = find("response<=2.25", "goodput>=2.9")
	require.ErrorIs(t, err, study.ErrUnreachable)
}
