package engine_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim/internal/core"
	"github.com/lbsim/lbsim/sim/internal/engine"
	"github.com/lbsim/lbsim/sim/internal/fast"
	"github.com/lbsim/lbsim/system"
)

func systemForLanes(random *rand.Rand) (sys system.System) {
	sys.Arrivals.Load = []float64{0.3, 0.8, 0.97, 1.3}[random.IntN(4)] // at the last, queues outgrow a vector
	for range 1 + random.IntN(3) {
		servers := []int{1, 3, 20, 200}[random.IntN(4)]
		sys.Clusters = append(sys.Clusters, system.Cluster{Servers: servers, Speed: 1 + float64(random.IntN(3))/2, Buffer: []int{0, 0, 1, 2, 9}[random.IntN(5)]})
	}
	if len(sys.Clusters) == 1 && random.IntN(3) == 0 {
		sys.Clusters[0].Servers = 1<<15 - 1
	}
	uneven := func(x int, speed float64) float64 { return float64(x+x%3) / speed }
	sys.Policy = []policy.Policy{
		policy.Random{}, policy.Random{Weighted: true}, policy.JSQ{}, policy.SQ{D: 2}, policy.SQ{D: 3, Weighted: true},
		policy.SQ{D: min(3, sys.Clusters[0].Servers), Distinct: len(sys.Clusters) == 1}, policy.CBS{}, policy.CBS{Samples: []int{3}, Costs: []policy.Cost{uneven}},
	}[random.IntN(8)]
	return sys
}

func TestAVectorGivesTheBytesOfItsLanesAlone(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(31, seed))
		m, err := model.New(systemForLanes(random))
		require.NoError(t, err)
		if !fast.RunsInLanes(m) {
			continue
		}
		begin := func(number int) *engine.Replication {
			r, err := engine.New(engine.Occupancy, core.Setup{
				Model: m, Inputs: core.NewInputLaws(m), Horizon: 1, Poll: func(float64, int64, int64) error { return nil },
				Stream: func(p dist.Purpose) *dist.Stream { return dist.NewStream(seed, number, p) },
			})
			require.NoError(t, err)
			return r
		}
		window, group := engine.Window{Warmup: 1500 / m.Capacity, Length: 40_000 / m.Capacity * random.Float64()}, make([]*engine.Replication, 3+random.IntN(14))
		for i := range group {
			group[i] = begin(i)
		}
		together, err := engine.MeasureTogether(group, window)
		require.NoError(t, err)
		for i := range group {
			alone, err := begin(i).Measure(window)
			require.NoError(t, err)
			require.Equal(t, alone, together[i], "system %d, lane %d: %+v", seed, i, m.System)
		}
	}
}
