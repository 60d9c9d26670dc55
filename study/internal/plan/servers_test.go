package plan

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// threaded has servers of four slots, and the work for ten slots.
func threaded(p policy.Policy) sim.System {
	return sim.System{Clusters: []sim.Cluster{{Servers: 5, Slots: 4}}, Arrivals: sim.Arrivals{Rate: 10}, Policy: p}
}

// findRoughly is find with short runs, for targets that no size is close to.
func findRoughly(t *testing.T, sys sim.System, text string) (*result.Result, error) {
	t.Helper()
	target, err := ParseTarget(text)
	require.NoError(t, err)
	return Find(t.Context(), sys, "", []Target{target}, sim.Options{Seed: 1, Replications: 10, Warmup: 50, Length: 500})
}

func TestABalancerWithNoRoomGivesErlangB(t *testing.T) {
	sys := threaded(policy.Central{Room: policy.NoRoom})
	_, err := find(t, sys, "response<=2")
	require.ErrorContains(t, err, "add a loss target")
	res, err := findRoughly(t, sys, "loss<=0.05")
	require.NoError(t, err)
	assert.Less(t, erlangB(4*res.Servers, 10), 0.05)
	assert.Greater(t, erlangB(4*(res.Servers-1), 10), 0.05)
}

func TestTargetsOnTheLineAndTheSlots(t *testing.T) {
	for target, want := range map[string]int{
		"held<=0.5":         4, // Erlang C: 2.25 wait for 12 slots, and 0.096 for 16
		"utilization<=0.45": 6, // 10/24, and 10/20 with one fewer
	} {
		res, err := findRoughly(t, threaded(policy.Central{}), target)
		require.NoError(t, err)
		assert.Equal(t, want, res.Servers, target)
	}
	_, err := find(t, threaded(policy.JSQ{}), "held<=1")
	require.ErrorContains(t, err, "keeps no line")
	_, err = find(t, threaded(policy.Central{}), "loss<=0.1")
	require.ErrorContains(t, err, "there is no buffer")
	_, err = ParseTarget("big:share<=0.5")
	assert.ErrorContains(t, err, "clusters grow in proportion")
}

func TestFloorsCountTheDelayAndTheThroughput(t *testing.T) {
	sys := threaded(policy.JSQ{})
	sys.Delay = dist.Deterministic{Mean: 0.25}
	for target, floor := range map[string]string{"wait<=0.2": "0.25", "response<=1.4": "1.5", "response_p99<=5": "5.105"} {
		_, err := find(t, sys, target)
		require.ErrorIs(t, err, ErrUnreachable)
		assert.ErrorContains(t, err, "at least "+floor+" ")
	}
	sys.Delay = nil
	sys.Clusters[0].Throughput = policy.ThroughputFunc(func(n int) float64 { return 2 * float64(n) })
	_, err := find(t, sys, "response<=0.45")
	require.ErrorContains(t, err, "own response of 0.5,")
	_, err = findRoughly(t, sys, "response<=0.8") // below the mean size
	assert.NoError(t, err)
}
