package study_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study"
)

const (
	paperClusters = `
servers: [{name: fast, count: 400, speed: 0.5}, {name: slow, count: 600, speed: 0.25}]
buffer: 3
arrivals: {load: 0.9}
policy: {kind: cbs, samples: 2, cost: x/speed}`

	// Two M/M/1 queues. Their spare capacities are best in the ratio of the square
	// roots of their speeds, which takes a weight of 8.
	twoQueues = `
servers: [{name: fast, count: 1, speed: 4, weight: 2}, {name: slow, count: 1, weight: 1}]
arrivals: {rate: 3}
policy: {kind: random, weighted: true}
run: {replications: 10, warmup: 200, length: 1500}`
	// The same in light traffic, where the theory is quick: the best weight is 2.2, and the response then 25/24.
	lightQueues = `
servers: [{name: fast, count: 1, speed: 1.21, weight: 1}, {name: slow, count: 1, weight: 1}]
arrivals: {rate: 0.32}
policy: {kind: random, weighted: true}`
	weights = "servers.0.weight=0.2..50"
	// Random routing never looks at the lengths, so this changes nothing but that no theory applies.
	withoutTheory = "view={refresh: 1000}"
)

func twoQueuesResponse(weight float64) float64 {
	fast := weight / (weight + 1)
	return fast/(4-3*fast) + (1-fast)/(1-3*(1-fast))
}

func sweepToTune(t *testing.T, text string, sets ...string) study.Sweep {
	t.Helper()
	file, err := scenario.Read(strings.NewReader(text), "f.yaml", sets...)
	require.NoError(t, err)
	return study.FromFile(file)
}

func tuned(t *testing.T, tuning study.Tuning, text string, sets ...string) *result.Result {
	t.Helper()
	res, err := study.Tune(t.Context(), sweepToTune(t, text, sets...), tuning, study.Options{})
	require.NoError(t, err)
	return res
}

func bestValue(t *testing.T, res *result.Result, key int) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(res.Tuning.Best[key].Text(), 64)
	require.NoError(t, err)
	return x
}

func tunedRow(t *testing.T, res *result.Result, candidate string, method result.Method) result.Row {
	t.Helper()
	row, found := res.Rows.Where(func(r result.Row) bool { return r.Case[0].Text() == candidate }).Find(method, res.Tuning.Minimized)
	require.True(t, found)
	return row
}

func TestTuneFindsTheBestOfThePapersOrders(t *testing.T) {
	res := tuned(t, study.Tuning{Minimize: "loss"}, paperClusters, "run={replications: 10, warmup: 100, length: 200}")
	assert.True(t, res.Tuning.Exhaustive && res.Tuning.Better)
	assert.Less(t, len(res.Tuning.Candidates), 35, "of 70, once theory has ruled out the rest")
	assert.Equal(t, result.Simulation, res.Tuning.Method, "the best's loss is too rare for the limit")
	given := tunedRow(t, res, "given", result.Simulation)
	assert.InDelta(t, 1.03e-2, given.Value, simtest.Noise(res, given), "by 200 replications on each of two engines")

	again, err := study.Solve(t.Context(), sweepToTune(t, string(res.Scenario)), study.Options{})
	require.NoError(t, err)
	loss, _ := again.Rows.Find(result.Fluid, res.Tuning.Minimized)
	assert.InDelta(t, 3.4e-6, loss.Value, 0.05e-6)

	var stored bytes.Buffer
	require.NoError(t, res.WriteJSON(&stored))
	back, err := result.ReadJSON(&stored)
	require.NoError(t, err)
	assert.Equal(t, res.Tuning, back.Tuning)
}

func TestTuneFindsTheSquareRootRuleByTheory(t *testing.T) {
	res := tuned(t, study.Tuning{Minimize: "response", Vary: []string{"servers.0.weight=1..5"}}, lightQueues)
	assert.Equal(t, result.Exact, res.Tuning.Method)
	assert.InDelta(t, 2.2, bestValue(t, res, 0), 4e-4) // the last step
	assert.InDelta(t, 25.0/24, tunedRow(t, res, "best", result.Exact).Value, 1e-6)
	assert.True(t, res.Tuning.Better)
	assert.Empty(t, res.Warnings)

	// So much of the slow server's time is a fifth of the jobs.
	res = tuned(t, study.Tuning{Minimize: "response", Vary: []string{"servers.0.weight=1..5"}, Targets: []string{"slow:utilization<=0.064"}}, lightQueues)
	assert.InDelta(t, 4, bestValue(t, res, 0), 4e-4)
	assert.GreaterOrEqual(t, bestValue(t, res, 0), 4.0)

	res = tuned(t, study.Tuning{Minimize: "response", Vary: []string{"servers.0.weight=3..4"}}, lightQueues, "servers.0.weight=3")
	assert.False(t, res.Tuning.Better)
	assert.Subset(t, simtest.Said(res), []result.Code{result.MayImprove, result.NotBetter})
}

func TestTuneMovesSeveralKeysTogether(t *testing.T) {
	res := tuned(t, study.Tuning{Minimize: "response", Vary: []string{"servers.0.weight=1..4", "servers.1.weight=1..2"}}, lightQueues)
	assert.InEpsilon(t, 2.2, bestValue(t, res, 0)/bestValue(t, res, 1), 1e-3)
}

func TestTuneFindsTheSquareRootRuleBySimulation(t *testing.T) {
	tuning, opts := study.Tuning{Minimize: "response", Vary: []string{weights}}, study.Options{Journal: t.TempDir()}
	sweep := sweepToTune(t, twoQueues, withoutTheory, "servers.0.weight=3")
	res, err := study.Tune(t.Context(), sweep, tuning, opts)
	require.NoError(t, err)
	require.Equal(t, result.Simulation, res.Tuning.Method)
	truth, best := twoQueuesResponse(bestValue(t, res, 0)), tunedRow(t, res, "best", result.Simulation)
	assert.InDelta(t, 5.0/6, truth, 2*best.StdErr.Value, "pairing tells apart what one run's noise would hide")
	assert.InDelta(t, truth, best.Value, simtest.Noise(res, best))
	gain := tunedRow(t, res, "best", result.Difference)
	assert.InDelta(t, truth-twoQueuesResponse(3), gain.Value, simtest.Noise(res, gain))
	assert.True(t, res.Tuning.Better)
	assert.Contains(t, res.Tuning.Candidates[1].Reason, "no steady state", "the least weight overloads the slow server")

	// The figure is that of the scenario's own seed, which the search did not see.
	file, err := scenario.Read(bytes.NewReader(res.Scenario), "best.json")
	require.NoError(t, err)
	winner, err := file.Case(0)
	require.NoError(t, err)
	winner.Options.Paired = true
	own, _ := simtest.Run(t, winner.System, winner.Options).Rows.Find(result.Simulation, best.Key)
	assert.Equal(t, own.Value, best.Value)
	for _, c := range res.Tuning.Candidates {
		if c.Rows != nil {
			assert.NotEqual(t, best.Value, c.Rows[0].Value)
		}
	}

	opts.Workers, opts.Progress = 1, func(sim.Progress) { t.Error("the journal has all of the work") }
	resumed, err := study.Tune(t.Context(), sweep, tuning, opts)
	require.NoError(t, err)
	first, _ := json.Marshal(res)
	second, _ := json.Marshal(resumed)
	assert.JSONEq(t, string(first), string(second))
}

func TestTuneKeepsWholeKeysWhole(t *testing.T) {
	// The balancer's least room that loses under 1% of the jobs: M/M/1/K at load 0.5 loses 1/(2^(K+1) - 1).
	const line = "servers: 1\narrivals: {load: 0.5}\npolicy: {kind: central, room: 20}"
	for ends, exhaustive := range map[string]bool{"0.5..30.5": true, "0..2000": false} {
		res := tuned(t, study.Tuning{Minimize: "response", Vary: []string{"policy.room=" + ends}, Targets: []string{"loss<=0.01"}}, line)
		assert.Equal(t, "policy.room=5", res.Tuning.Best.String())
		assert.Equal(t, exhaustive, res.Tuning.Exhaustive)
	}
}

func TestTuneRefuses(t *testing.T) {
	refusal := func(ctx context.Context, tuning study.Tuning, text string, sets ...string) error {
		_, err := study.Tune(ctx, sweepToTune(t, text, sets...), tuning, study.Options{})
		return err
	}
	for want, vary := range map[string]string{
		"add a loss target":         "buffer=1..5",
		"policy.dd: is not a key":   "policy.dd=1..3",
		"KEY=LOW..HIGH":             "buffer",
		"the low end must be below": "arrivals.rate=2..1",
		"the range has none":        "slots=1.2..1.4",
		"nothing to tune":           "run.seed=1..9",
		"no steady state":           "arrivals.rate=5..9",
	} {
		assert.ErrorContains(t, refusal(t.Context(), study.Tuning{Minimize: "response", Vary: []string{vary}}, lightQueues), want)
	}
	assert.ErrorContains(t, refusal(t.Context(), study.Tuning{Minimize: "response"}, paperClusters), "add a loss target")
	assert.ErrorContains(t, refusal(t.Context(), study.Tuning{Minimize: "response"}, lightQueues), "needs a key to vary")

	tuning := study.Tuning{Minimize: "response", Vary: []string{"servers.0.count=1..3"}, Targets: []string{"response<=0.8"}}
	assert.ErrorIs(t, refusal(t.Context(), tuning, lightQueues), study.ErrUnreachable)
	stopped, stop := context.WithCancel(t.Context())
	stop()
	assert.ErrorIs(t, refusal(stopped, tuning, lightQueues), context.Canceled)
}

// The limit of this farm loses 1e-12 of the jobs, and the farm itself 1e-7.
const rareLosses = `
servers: 100
buffer: 4
arrivals: {load: 0.4}
policy: {kind: sq, d: 2}
run: {replications: 2, warmup: 30, length: 100}`

func TestTuneLeavesNoRareLossToTheLimit(t *testing.T) {
	tuning := study.Tuning{Minimize: "response", Vary: []string{"policy.d=1..2"}, Targets: []string{"loss<=1e-9"}}
	_, err := study.Tune(t.Context(), sweepToTune(t, rareLosses), tuning, study.Options{})
	require.ErrorIs(t, err, study.ErrInconclusive)
	assert.ErrorContains(t, err, "run.precision_of")

	tuning.Targets = []string{"loss<=1e-3"}
	assert.Equal(t, result.Refined, tuned(t, tuning, rareLosses).Tuning.Method)

	tuning.Minimize, tuning.Targets = "loss", nil
	res := tuned(t, tuning, rareLosses)
	assert.Equal(t, result.Simulation, res.Tuning.Method)
	assert.Contains(t, simtest.Said(res), result.Split)
}

// The limit's p99 is 10.22, and this farm's 10.55.
func TestTuneLeavesNoCloseTargetToTheLimit(t *testing.T) {
	tuning := study.Tuning{Minimize: "response", Vary: []string{"policy.d=1..2"}, Targets: []string{"response_p99<=10.3"}}
	const farm = "{servers: 100, arrivals: {load: 0.95}, policy: {kind: sq}, params: {equilibrium: 1}, run: {precision: 0.02}}"
	_, err := study.Tune(t.Context(), sweepToTune(t, farm), tuning, study.Options{})
	assert.True(t, errors.Is(err, study.ErrUnreachable) || errors.Is(err, study.ErrInconclusive), err)

	tuning.Targets = []string{"response_p99<=14"}
	assert.NotEqual(t, result.Simulation, tuned(t, tuning, farm).Tuning.Method)
}
