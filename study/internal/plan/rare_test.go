package plan

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// By Erlang's formula, an offered load of 3 loses 3.0e-9 on 18 servers and 4.8e-10 on 19.
func TestSplittingJudgesWhatNoExactAnswerDoes(t *testing.T) {
	target, err := ParseTarget("loss<=1e-9")
	require.NoError(t, err)
	sys := sim.System{Clusters: []sim.Cluster{{Servers: 10, Buffer: 1}}, Arrivals: sim.Arrivals{Rate: 3}, Policy: policy.JSQ{}}
	s, err := newSearch(sys, []Target{target}, sim.Options{Replications: 5, Warmup: 20, Length: 100})
	require.NoError(t, err)
	s.inexactFrom = 0

	few, _, err := s.simulate(t.Context(), 18)
	require.NoError(t, err)
	require.Equal(t, result.Fail, few.Verdict)

	enough, res, err := s.simulate(t.Context(), 19)
	require.NoError(t, err)
	require.Equal(t, result.Pass, enough.Verdict)
	row, _ := res.Rows.Find(result.Simulation, farmLoss)
	require.InDelta(t, 4.757e-10, row.Value, 4*row.StdErr.Value)
	require.Empty(t, res.Warnings)

	s.opts.MaxEvents = 1e5
	cutShort, _, err := s.simulate(t.Context(), 19)
	require.NoError(t, err)
	require.Contains(t, cutShort.Reason, "run.max_events")
}
