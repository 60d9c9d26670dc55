package plan

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// hours is a profile with a factor for each 20 units of time.
type hours []float64

func (h hours) Factor(t float64) float64  { return h[min(int(t/20), len(h)-1)] }
func (hours) NextBreak(t float64) float64 { return 20 * (math.Floor(t/20) + 1) }

// day has jobs of mean size 0.15, whose own p99 is 0.69.
func day(factors ...float64) sim.System {
	return sim.System{
		Clusters: []sim.Cluster{{Servers: 8}}, Policy: policy.LeastWork{}, Size: dist.Exponential{Mean: 0.15},
		Arrivals:  sim.Arrivals{Rate: 25, Profile: hours(factors)},
		Transient: &sim.Transient{Until: 20 * float64(len(factors))}, Measure: sim.Measure{Window: 20},
	}
}

func TestEveryWindowCatchesThePeak(t *testing.T) {
	// In so small a farm one more server makes a difference that few runs can show.
	sys := day(0.1, 0.15, 0.2, 0.2, 0.2, 0.42, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.15)
	planFor := func(text string, opts sim.Options) *result.Result {
		res, err := findWith(t, sys, opts, text)
		require.NoError(t, err)
		return res
	}
	whole := planFor("response_p99<=1.25", sim.Options{Seed: 1, Replications: 200})
	peak := result.Key{Metric: result.ResponseP99, Time: result.Some(120)}
	row, _ := whole.Rows.Find(result.Simulation, peak)
	assert.Greater(t, row.Value, 1.25)

	every := planFor("response_p99@*<=1.25", sim.Options{Seed: 1, Precision: 0.05})
	assert.Equal(t, []int{2, 3}, []int{whole.Servers, every.Servers})
	for _, trial := range every.Tried {
		if trial.Servers == whole.Servers {
			assert.Equal(t, "misses response_p99@*<=1.25 in the window to 120", trial.Reason)
		}
	}
}

func TestThinWindowsGetMoreRunsAndEmptyOnesPass(t *testing.T) {
	res, err := findWith(t, day(0, 0.01, 0.15), sim.Options{Seed: 1, Precision: 0.05}, "response_p99@*<=1.1", "response@20<=0.2")
	require.NoError(t, err)
	row, _ := res.Rows.Find(result.Simulation, result.Key{Metric: result.ResponseP99, Time: result.Some(40)})
	assert.True(t, row.High.Valid)
	assert.Equal(t, 2, res.Servers)
}

// Random routing gives M/M/1 queues, with P(response > x) = exp(−(1−ρ)x), and ρ times that for the wait.
func TestFiguresThatWereNotAskedForAreMeasured(t *testing.T) {
	for _, target := range []string{"response_p95<=6.8", "response_over(6.8)<=0.05", "wait_p95<=5.4"} {
		res, err := find(t, simtest.Farm(10, 0.2, policy.Random{}), target)
		require.NoError(t, err)
		assert.Equal(t, 4, res.Servers, target)
	}
	target, err := ParseTarget("wait_p9999<=1")
	require.NoError(t, err)
	text, err := ScenarioFor([]byte(`{"servers":1,"measure":{"window":2},"policy":"jsq"}`), []Target{target})
	require.NoError(t, err)
	assert.JSONEq(t, `{"servers":1,"measure":{"percentiles":[99.99],"window":2},"policy":"jsq"}`, string(text))
}

func TestEachClassHasItsOwnFloor(t *testing.T) {
	sys := simtest.Farm(4, 0.5, policy.JSQ{})
	sys.Classes = []policy.Class{{Name: "small", Size: dist.Exponential{Mean: 0.2}}, {Name: "large", Size: dist.Exponential{Mean: 3}}}
	for _, target := range []string{"large:response<=2.9", "response<=1.5", "large:response_over(3)<=0.36", "slowdown<=0.9"} {
		_, err := find(t, sys, target)
		require.ErrorIs(t, err, ErrUnreachable, target)
		assert.ErrorContains(t, err, "no waiting at all")
	}
	_, err := findWith(t, sys, sim.Options{Seed: 1, Replications: 10, Warmup: 100, Length: 2000}, "small:response<=0.6", "wait_p90<=0.5")
	assert.NoError(t, err)
}

func TestTargetsThatNothingMeasures(t *testing.T) {
	steady := simtest.Farm(4, 0.5, policy.JSQ{})
	for target, want := range map[string]string{"response@*<=2": "measure.window", "queue@*<=2": "no snapshot", "slowdown<=3": "infinite"} {
		_, err := find(t, steady, target)
		assert.ErrorContains(t, err, want)
	}
	_, err := find(t, day(1, 1), "response@30<=1")
	require.ErrorContains(t, err, "no window ends")
	for _, text := range []string{"response_over<=0.1", "response(2)<=1", "response_over(x)<=0.1", "response_p100<=1"} {
		_, err := ParseTarget(text)
		assert.Error(t, err, text)
	}
}
