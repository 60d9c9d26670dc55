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

func find(t *testing.T, sys sim.System, texts ...string) (*result.Result, error) {
	t.Helper()
	return findWith(t, sys, sim.Options{Seed: 1}, texts...)
}

func findWith(t *testing.T, sys sim.System, opts sim.Options, texts ...string) (*result.Result, error) {
	t.Helper()
	var targets []Target
	for _, text := range texts {
		target, err := ParseTarget(text)
		require.NoError(t, err)
		targets = append(targets, target)
	}
	return Find(t.Context(), sys, "", targets, opts)
}

func erlangB(servers int, offered float64) float64 {
	blocked := 1.0
	for n := 1; n <= servers; n++ {
		blocked = offered * blocked / (float64(n) + offered*blocked)
	}
	return blocked
}

func TestLeastWorkGivesErlangC(t *testing.T) {
	const offered, bound = 10, 0.06
	want := offered + 1
	for ; ; want++ {
		b, c := erlangB(want, offered), float64(want)
		if c*b/(c-offered*(1-b))/(c-offered) <= bound {
			break
		}
	}
	res, err := find(t, simtest.Farm(100, offered/100., policy.LeastWork{}), "wait<=0.06")
	require.NoError(t, err)
	assert.Equal(t, want, res.Servers)
	for _, trial := range res.Tried {
		assert.Equal(t, trial.Servers >= want, trial.Verdict == result.Pass)
	}
}

func TestLossTargetGivesErlangB(t *testing.T) {
	sys := simtest.Farm(4, 2.5, policy.JSQ{})
	sys.Clusters[0].Buffer = 1
	res, err := find(t, sys, "response<=1.5", "loss<=0.01")
	require.NoError(t, err)
	assert.Less(t, erlangB(res.Servers, 10), 0.01)
	assert.Greater(t, erlangB(res.Servers-1, 10), 0.01)
}

func TestClustersGrowInProportion(t *testing.T) {
	sys := sim.System{Clusters: []sim.Cluster{{Name: "a", Servers: 1}, {Name: "b", Servers: 3}}, Arrivals: sim.Arrivals{Rate: 10}, Policy: policy.Random{}}
	res, err := find(t, sys, "b:tail.1<=0.51")
	require.NoError(t, err)
	assert.Equal(t, 20, res.Servers, "a quarter of them in a, at a load of a half")
	simtest.Row(t, res, result.Exact, result.Key{Metric: result.Tail, Group: "b", Level: 1})
}

func TestCopiesHaveAFloorOfTheirOwn(t *testing.T) {
	type wrapped struct{ policy.Policy } // as a user's own policy might be
	sys := simtest.Farm(10, 0.3, wrapped{policy.RRK{L: 2, K: 1}})
	_, err := find(t, sys, "response<=0.45")
	require.ErrorIs(t, err, ErrUnreachable)
	_, err = find(t, sys, "response<=0.8") // below the mean size
	assert.NoError(t, err)
}

func TestSearchFindsEveryThresholdFromEveryGuess(t *testing.T) {
	for want := 1; want <= 41; want++ {
		for guess := range 50 {
			got, err := fewest(guess, guess/8, 40, func(n int) (bool, error) { return n >= want, nil })
			require.NoError(t, err)
			require.Equal(t, want, got)
		}
	}
}

func TestExactFiguresDecideWithNoSimulation(t *testing.T) {
	sys := simtest.Farm(4, 2.5, policy.JSQ{})
	sys.Clusters[0].Buffer = 1
	res, err := find(t, sys, "loss<=0.01")
	require.NoError(t, err)
	require.Len(t, res.Tried, 2)
	for _, trial := range res.Tried {
		assert.Equal(t, result.Exact, trial.Rows[0].Method)
		assert.InEpsilon(t, erlangB(trial.Servers, 10), trial.Rows[0].Value, 1e-6)
	}
	_, simulated := res.Rows.Find(result.Simulation, result.Key{Metric: result.Response, Group: result.All})
	assert.True(t, simulated, "the answer still has all its figures")
}

// Under SQ(2) at a load of 0.9, the response is 2.61 in the limit and about 2.85 on 20 servers.
func TestSearchStartsFromTheRefinedTheory(t *testing.T) {
	target, err := ParseTarget("response<=2.7")
	require.NoError(t, err)
	s, err := newSearch(simtest.Farm(20, 0.9, policy.SQ{}), []Target{target}, sim.Options{})
	require.NoError(t, err)
	servers, predicted := s.guess(t.Context(), s.busyServers(), 1000)
	assert.True(t, predicted)
	assert.Equal(t, 21, servers)
}
