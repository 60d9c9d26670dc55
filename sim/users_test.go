package sim_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

func TestUsersOfOneServerAreTheRepairModel(t *testing.T) {
	const count, think, slots = 20, 5.0, 3
	weight, total, jobs := 1.0, 1.0, 0.0
	for n := 1; n <= count; n++ {
		weight *= float64(count-n+1) / think / float64(min(n, slots))
		total, jobs = total+weight, jobs+float64(n)*weight
	}
	goodput := (count - jobs/total) / think
	res := simtest.Run(t, sim.System{
		Clusters: []sim.Cluster{{Servers: 1, Slots: slots}}, Policy: policy.Random{},
		Arrivals: sim.Arrivals{Users: &sim.Users{Count: count, Think: dist.Deterministic{Mean: think}}},
	}, sim.Options{Replications: 20, Warmup: 100, Length: 3000})
	simtest.Near(t, res, result.Key{Metric: result.Goodput}, goodput)
	simtest.Near(t, res, result.Key{Metric: result.Response}, jobs/total/goodput)
}

func TestUsersTakeATracesJobsInOrder(t *testing.T) {
	// Two users at one server: the jobs run from 0 to 1, 1 to 3, 3 to 6 and 6 to 10. The first user is away from 1 to 2.
	trace := &sim.Trace{Times: []float64{50, 60, 70, 80}, Sizes: []float64{1, 2, 3, 4}, Outside: []float64{1, 0, 0, 0}}
	res := simtest.Run(t, sim.System{
		Clusters: []sim.Cluster{{Servers: 1}}, Policy: policy.Random{}, Arrivals: sim.Arrivals{Users: &sim.Users{Count: 2}, Trace: trace},
	}, sim.Options{Replications: 1})
	assert.InDelta(t, (2+3+4+7)/4.0, valueOf(t, res, result.Response), 1e-12)
	assert.InDelta(t, 0.4, valueOf(t, res, result.Goodput), 1e-12)
}

func TestALoopThatCouldTurnInNoTimeIsRefused(t *testing.T) {
	sys := sim.System{Clusters: []sim.Cluster{{Servers: 1, Buffer: 2}}, Policy: policy.Random{}, Arrivals: sim.Arrivals{Users: &sim.Users{Count: 3}}}
	_, err := sys.Resolve()
	require.ErrorContains(t, err, "think")
	sys.Arrivals.Users.Count = 2 // the buffer holds them all
	_, err = sys.Resolve()
	require.NoError(t, err)
}

func TestWorkThatOnlyWaitsHoldsNoSlot(t *testing.T) {
	// The slot is an M/M/1 queue of mean size 1/4 at load 1/2, and 3/4 follows it. All is twice as fast.
	res := simtest.Run(t, sim.System{
		Clusters: []sim.Cluster{{Servers: 2, Speed: 2}}, Policy: policy.Random{}, Busy: 0.25, Arrivals: sim.Arrivals{Load: 0.5},
	}, sim.Options{Replications: 20, Warmup: 20, Length: 1000})
	simtest.Near(t, res, result.Key{Metric: result.Response}, (0.5+0.75)/2)
	simtest.Near(t, res, result.Key{Metric: result.Utilization}, 0.5)
	simtest.Near(t, res, result.Key{Metric: result.Queue}, 4*(0.5+0.75)/2)
}

func TestAnOutageOrATimeoutEndsAWaitThatHoldsNoSlot(t *testing.T) {
	sys := sim.System{
		Clusters: []sim.Cluster{{Servers: 1}}, Policy: policy.Random{}, Busy: 0.25,
		Arrivals: sim.Arrivals{Trace: &sim.Trace{Times: []float64{0, 0, 10}, Sizes: []float64{4, 4, 2}}},
	}
	down, impatient := sys, sys
	down.Incidents = []sim.Incident{{From: 3, Until: 4, Down: true}}
	impatient.Client = &sim.Client{Timeout: dist.Deterministic{Mean: 3}, Cancel: true}
	for _, sys := range []sim.System{down, impatient} {
		res := simtest.Run(t, sys, sim.Options{Replications: 1})
		assert.InDelta(t, 2.0/3, valueOf(t, res, result.Loss), 1e-12)
		assert.InDelta(t, (3+3+2)/12.0, valueOf(t, res, result.Queue), 1e-12)
		assert.InDelta(t, 2.5/12, valueOf(t, res, result.Utilization), 1e-12)
	}
}

func valueOf(t *testing.T, res *result.Result, metric result.Metric) float64 {
	t.Helper()
	return simtest.Row(t, res, result.Simulation, result.Key{Metric: metric}).Value
}
