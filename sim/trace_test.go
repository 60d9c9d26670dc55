package sim_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// A simulated farm writes a log, from which the sizes must come back.
func TestSizesAreRecoveredFromALog(t *testing.T) {
	for _, slots := range []int{1, 4} {
		sys := sim.System{Clusters: []sim.Cluster{{Servers: 3, Slots: slots}}, Arrivals: sim.Arrivals{Load: 0.9}, Policy: policy.RoundRobin{}}
		sys.Transient = &sim.Transient{Until: 300}
		var log sim.Trace
		var servers []int32
		var sizes []float64
		for _, j := range byArrival(t, sys) {
			log.Times, log.Latencies = append(log.Times, j.Arrival), append(log.Latencies, j.End-j.Arrival)
			servers, sizes = append(servers, int32(j.Server)), append(sizes, j.Size)
		}
		require.NoError(t, log.RecoverSizes(servers, slots))
		assert.InDeltaSlice(t, sizes, log.Sizes, 1e-10)

		sys.Arrivals, sys.Measure = sim.Arrivals{Trace: &log}, sim.Measure{Window: 100, Over: []float64{2}}
		res := simtest.Run(t, sys, sim.Options{Replications: 1})
		measured := res.Rows.Where(func(r result.Row) bool { return r.Method == result.Measured })
		require.Len(t, measured, 4*6)
		for _, row := range measured {
			assert.InEpsilon(t, value(t, res, row.Key), row.Value, 1./128, "the replay reproduces its own log: %s", row.Label())
		}
		assert.Empty(t, res.Warnings)

		log.Sizes = log.Latencies
		assert.Contains(t, simtest.Said(simtest.Run(t, sys, sim.Options{Replications: 1})), result.Overloaded)
	}
}

func TestRecoveryCopesWithRoundedStamps(t *testing.T) {
	log := sim.Trace{Times: []float64{0, 0, 1, 2}, Latencies: []float64{5, 2, 3.5, 4}}
	require.NoError(t, log.RecoverSizes(make([]int32, 4), 1))
	assert.Equal(t, []float64{3, 2, 0, 1}, log.Sizes)
	require.ErrorContains(t, log.RecoverSizes(make([]int32, 3), 1), "each of the 4 jobs")
}

// The second job waits 2 for the first, whose time outside holds nobody up.
func TestTimeOutsideTheServersHoldsNoSlot(t *testing.T) {
	trace := &sim.Trace{Times: []float64{0, 1}, Sizes: []float64{3, 1}, Outside: []float64{10, 0}}
	for _, p := range []policy.Policy{policy.RoundRobin{}, policy.RRK{L: 1, K: 1}, policy.Pool{Classes: []policy.Class{{Servers: []int{0}}}}} {
		res := simtest.Run(t, sim.System{Clusters: []sim.Cluster{{Servers: 1}}, Arrivals: sim.Arrivals{Trace: trace}, Policy: p}, sim.Options{Replications: 1})
		assert.InDelta(t, (13+3)/2.0, value(t, res, response), 1e-12, "%T", p)
		assert.InDelta(t, 1, value(t, res, wait), 1e-12, "%T", p)
	}
}
