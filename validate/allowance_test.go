package validate

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

func TestAllowancesAndErrorsHoldOnExactChains(t *testing.T) {
	one := func(n int) []sim.Cluster { return []sim.Cluster{{Servers: n, Buffer: 4}} }
	two := func(n int) []sim.Cluster {
		return []sim.Cluster{{Servers: n * 2 / 5, Speed: 2, Buffer: 3}, {Servers: n * 3 / 5, Buffer: 2}}
	}
	slots := func(n int) []sim.Cluster { return []sim.Cluster{{Servers: n, Slots: 3, Buffer: 5}} }
	batching := func(n int) []sim.Cluster {
		gpu := policy.ThroughputFunc(func(n int) float64 { return float64(n) / (0.8 + 0.2*float64(n)) })
		return []sim.Cluster{{Servers: n * 2 / 5, Slots: 3, Throughput: gpu, Buffer: 3}, {Servers: n * 3 / 5, Slots: 2, Buffer: 2}}
	}
	worst := 0.0
	for _, c := range []struct {
		clusters func(int) []sim.Cluster
		policy   policy.Policy
	}{
		{one, policy.SQ{}}, {one, policy.SQ{D: 3}}, {one, policy.SQ{D: 4}}, {one, policy.SQ{D: 4, Distinct: true}}, {one, policy.MDS{L: 4, K: 2}}, {one, policy.MDS{L: 5, K: 4}},
		{slots, policy.SQ{}}, {slots, policy.SQ{D: 3, Distinct: true}}, {batching, policy.SQ{}}, {batching, policy.CBS{}},
		{two, policy.SQ{D: 3}}, {two, policy.MDS{L: 3, K: 2}}, {two, policy.CBS{}}, {two, policy.CBS{Samples: []int{1, 3}, Costs: []policy.Cost{policy.Delay}}},
	} {
		for _, servers := range []int{5, 10, 15} {
			for _, load := range []float64{0.5, 0.8, 0.9, 1.2} {
				sys, err := sim.System{Clusters: c.clusters(servers), Arrivals: sim.Arrivals{Load: load}, Policy: c.policy}.Resolve()
				require.NoError(t, err)
				limit, truth := newPrediction(sys), newPrediction(sys)
				require.NoError(t, limit.addLimit(t.Context()))
				require.NoError(t, truth.addExact(t.Context()))
				limit.weighApproximations()
				for _, row := range limit.rows.Where(func(r result.Row) bool { return !r.Far }) {
					if want, solved := truth.best[row.Key]; solved {
						assert.InDelta(t, want.value, row.Value, farShare*row.Value, "%s %s of %v on %d servers at %v", row.Method, row.Label(), c.policy, servers, load)
					}
				}
				for key, ref := range limit.best {
					if want, solved := truth.best[key]; solved && ref.allowance.Valid && servers > 5 {
						assert.InDelta(t, want.value, ref.value, ref.allowance.Value, "%s of %v on %d servers at %v", key.Label(), c.policy, servers, load)
						worst = max(worst, math.Abs(want.value-ref.value)/ref.allowance.Value)
					}
				}
			}
		}
	}
	t.Logf("the largest error is %.2f of its allowance", worst)
	assert.Greater(t, worst, 0.2, "the allowance is not needlessly wide")
}
