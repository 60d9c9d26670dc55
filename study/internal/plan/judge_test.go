package plan

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// findBriefly plans with runs that are far too short to see a rare loss.
func findBriefly(t *testing.T, p policy.Policy, rate float64, buffer int, text string) (*result.Result, error) {
	t.Helper()
	sys := sim.System{Clusters: []sim.Cluster{{Servers: 10, Buffer: buffer}}, Arrivals: sim.Arrivals{Rate: rate}, Policy: p}
	target, err := ParseTarget(text)
	require.NoError(t, err)
	return Find(t.Context(), sys, "", []Target{target}, sim.Options{Seed: 1, Replications: 10, Warmup: 100, Length: 200})
}

func TestAnExactAnswerDecidesARareTarget(t *testing.T) {
	res, err := findBriefly(t, policy.JSQ{}, 8, 1, "loss<=1e-12")
	require.NoError(t, err)
	assert.Less(t, erlangB(res.Servers, 8), 1e-12)
	assert.Greater(t, erlangB(res.Servers-1, 8), 1e-12)
	assert.InEpsilon(t, erlangB(res.Servers, 8), res.Rows.Where(func(r result.Row) bool { return r.Method == result.Exact })[0].Value, 1e-3)

	// M/M/1 queues: (5/n)^10 is 1e-9 at n = 39.7.
	res, err = findBriefly(t, policy.Random{}, 5, 0, "tail.10<=1e-9")
	require.NoError(t, err)
	assert.Equal(t, 40, res.Servers)
}

// The whole search would take many seconds, in the larger chains on its way.
func TestTwoChoicesNeed38ServersForALossOfOneInABillion(t *testing.T) {
	sys := sim.System{Clusters: []sim.Cluster{{Servers: 10, Buffer: 4}}, Arrivals: sim.Arrivals{Rate: 5}, Policy: policy.SQ{D: 2}}
	target, err := ParseTarget("loss<=1e-9")
	require.NoError(t, err)
	s, err := newSearch(sys, []Target{target}, sim.Options{})
	require.NoError(t, err)
	for servers, want := range map[int]result.Verdict{37: result.Fail, 38: result.Pass} {
		got, _, err := s.simulate(t.Context(), servers)
		require.NoError(t, err)
		assert.Equal(t, want, got.Verdict)
	}
}

func TestATargetTooRareToShowIsNotCalledUnreachable(t *testing.T) {
	_, err := findBriefly(t, policy.RoundRobin{}, 5, 4, "loss<=1e-9")
	require.ErrorIs(t, err, ErrInconclusive)
	require.ErrorContains(t, err, "too rare to show")
	assert.NotErrorIs(t, err, ErrUnreachable)
}

func TestAFigureWithNoIntervalCanMissButNotPass(t *testing.T) {
	for _, c := range []struct {
		target string
		value  float64
		stdErr result.Optional
		reason string
	}{
		{"response_p99<=0.9", 40.75, result.Optional{}, "misses"},
		{"response_p99<=40", 40.75, result.Optional{}, "no interval"},
		{"response_p99<=400", 40.75, result.Optional{}, "no interval"},
		{"response<=1.5", 2, result.Some(0.01), "misses"},
		{"response<=3", 2, result.Some(0.01), "no interval"},
		{"wait<=3", 1, result.Some(0.3), "no interval"},
		{"service_rate>=1", 0.1, result.Optional{}, "misses"},
		{"log_empty>=-1", -9, result.Optional{}, "misses"},
	} {
		target, err := ParseTarget(c.target)
		require.NoError(t, err)
		row := result.Row{Key: target.Key, Method: result.Simulation, Value: c.value, StdErr: c.stdErr}
		found := target.judge(&result.Result{Rows: result.Rows{row}, Effort: []result.Effort{{Replications: 5, Arrived: 500}}}, false)
		assert.Contains(t, found.reason, c.reason, c.target)
		assert.Equal(t, c.reason == "misses", found.verdict == result.Fail, c.target)
	}

	target, err := ParseTarget("response_p999<=50")
	require.NoError(t, err)
	sys := simtest.Farm(10, 0.5, policy.RoundRobin{})
	sys.Transient = &sim.Transient{Until: 10}
	_, err = Find(t.Context(), sys, "", []Target{target}, sim.Options{Replications: 2})
	require.ErrorContains(t, err, "no interval for response_p999<=50")
	assert.NotErrorIs(t, err, ErrUnreachable)
}

func TestJobsKeptApartStayWithinTheClock(t *testing.T) {
	sizes := make([]float64, 2e6)
	sizes[7] = 2e6 // all the work, for a mean of 1
	trace := apart(sizes, 1)
	assert.Less(t, trace.Times[len(sizes)-1], 1e11)
	assert.Greater(t, trace.Times[8]-trace.Times[7], 100*sizes[7])
	assert.Greater(t, trace.Times[1], 100.0)
}
