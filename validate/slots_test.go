package validate

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/fluid"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

var (
	batchingGain = policy.ThroughputFunc(func(n int) float64 { return float64(n) / (0.7 + 0.2*float64(n)) })
	thrashing    = policy.ThroughputFunc(func(n int) float64 { return float64(n) / (1 + 0.05*float64(n*n)) })
)

func slotted(load float64, p policy.Policy, clusters ...sim.Cluster) sim.System {
	return sim.System{Clusters: clusters, Arrivals: sim.Arrivals{Load: load}, Policy: p}
}

func predicted(t *testing.T, sys sim.System) *result.Result {
	t.Helper()
	res, err := Predict(t.Context(), sys, Options{})
	require.NoError(t, err)
	return res
}

func figureOf(t *testing.T, res *result.Result, method result.Method, metric result.Metric) float64 {
	t.Helper()
	row, found := res.Rows.Find(method, result.Key{Metric: metric, Group: result.All})
	require.True(t, found, "%s %s", method, metric)
	return row.Value
}

// erlangB returns the loss of some slots with no room to wait.
func erlangB(slots int, work float64) float64 {
	loss := 1.0
	for n := 1; n <= slots; n++ {
		loss = work * loss / (float64(n) + work*loss)
	}
	return loss
}

func TestOneLineMeetsErlangsFormulas(t *testing.T) {
	for _, c := range []struct {
		servers, slots int
		load           float64
	}{{1, 3, 0.2}, {5, 4, 0.85}, {2, 1, 0.6}, {10_000, 100, 0.999}} {
		all := c.servers * c.slots
		work := c.load * float64(all)
		b := erlangB(all, work)
		waits, spare := b/(1-c.load*(1-b)), float64(all)-work
		sys := slotted(c.load, policy.Central{}, sim.Cluster{Servers: c.servers, Slots: c.slots})
		// A room that is never reached goes the way of any other finite one.
		for _, room := range []int{0, 1 << 30} {
			sys.Policy = policy.Central{Room: room}
			res := predicted(t, sys)
			assert.InEpsilon(t, waits/spare, figureOf(t, res, result.Exact, result.Wait), 1e-8)
			assert.InEpsilon(t, work*waits/spare, figureOf(t, res, result.Exact, result.Held), 1e-8)
			assert.InEpsilon(t, c.load, figureOf(t, res, result.Exact, result.Utilization), 1e-9)
			p99 := figureOf(t, res, result.Exact, result.ResponseP99)
			assert.InEpsilon(t, 0.01, (1-waits)*math.Exp(-p99)+waits*(spare*math.Exp(-p99)-math.Exp(-spare*p99))/(spare-1), 1e-7)
		}
		sys.Policy = policy.Central{Room: policy.NoRoom}
		assert.InEpsilon(t, b, figureOf(t, predicted(t, sys), result.Exact, result.Loss), 1e-8)
	}
}

// Under random routing the limit is exact, and the two packages share no code for it.
func TestFluidAndExactAgreeOnLoneServersWithSlots(t *testing.T) {
	weighted := policy.Random{Weighted: true}
	shared := func(sys sim.System) sim.System {
		sys.Discipline = sim.PS
		return sys
	}
	batches := slotted(0.9, policy.Random{}, sim.Cluster{Servers: 3, Slots: 3, Buffer: 12})
	batches.Arrivals.Batch = map[int]float64{1: 1, 4: 1}
	for i, sys := range []sim.System{
		slotted(0.8, weighted, sim.Cluster{Servers: 3, Slots: 4}, sim.Cluster{Servers: 2, Speed: 3}),
		slotted(0.7, weighted, sim.Cluster{Servers: 3, Slots: 64, Weight: 9}, sim.Cluster{Servers: 2, Slots: 2, Buffer: 5, Weight: 1}),
		slotted(1.01, weighted, sim.Cluster{Servers: 1, Slots: 2, Buffer: 300}),
		slotted(0.8, weighted, sim.Cluster{Servers: 3, Slots: 6, Throughput: batchingGain}),
		shared(slotted(1.2, weighted, sim.Cluster{Servers: 3, Slots: 2, Throughput: batchingGain})),
		shared(slotted(0.5, weighted, sim.Cluster{Servers: 3, Slots: 4, Buffer: 20, Throughput: thrashing})),
		batches,
	} {
		res, compared := predicted(t, sys), 0
		for _, row := range res.Rows {
			if want, found := res.Rows.Find(result.Exact, row.Key); found && row.Method == result.Fluid {
				assert.InDelta(t, want.Value, row.Value, 1e-7*max(1, want.Value), "%s of system %d", row.Label(), i)
				compared++
			}
		}
		assert.Greater(t, compared, 10)
	}
}

func TestOneServerBehindALineIsThatServerWithABuffer(t *testing.T) {
	for _, load := range []float64{0.7, 1, 3} {
		line := predicted(t, slotted(load, policy.Central{Room: 97}, sim.Cluster{Servers: 1, Slots: 3}))
		own := predicted(t, slotted(load, policy.Random{}, sim.Cluster{Servers: 1, Slots: 3, Buffer: 100}))
		for _, metric := range []result.Metric{result.Utilization, result.Loss, result.Response, result.Wait, result.ResponseP50, result.ResponseP999} {
			assert.InDelta(t, figureOf(t, own, result.Fluid, metric), figureOf(t, line, result.Exact, metric), 1e-7, "%s at %v", metric, load)
		}
	}
}

func TestSimulationsWithSlotsPassAndAWrongSlotCountFails(t *testing.T) {
	opts := Options{Sim: sim.Options{Replications: 20, Warmup: 50, Length: 1500}, Tolerance: 0.3}
	sharing := slotted(0.6, policy.Random{}, sim.Cluster{Servers: 3, Slots: 3})
	sharing.Discipline, sharing.Size = sim.PS, dist.Deterministic{}
	for metric, sys := range map[result.Metric]sim.System{
		result.Held:        slotted(0.9, policy.Central{Room: 6}, sim.Cluster{Servers: 2, Slots: 2}, sim.Cluster{Servers: 1}),
		result.Share:       slotted(0.7, policy.SQ{}, sim.Cluster{Servers: 20, Slots: 2, Buffer: 6}, sim.Cluster{Servers: 20, Slots: 3, Throughput: batchingGain}),
		result.Utilization: sharing,
	} {
		res, err := Run(t.Context(), sys, opts)
		require.NoError(t, err)
		assert.Equal(t, result.Pass, res.Verdict, res.Reasons)
		verdicts := func() (of []result.Verdict) {
			for _, check := range res.Checks {
				if check.Metric == metric {
					of = append(of, check.Verdict)
				}
			}
			return of
		}
		assert.Contains(t, verdicts(), result.Pass, metric)

		other, err := sys.Resolve()
		require.NoError(t, err)
		other.Clusters[0].Slots *= 2
		wrong := opts
		wrong.Against = &other
		res, err = Run(t.Context(), sys, wrong)
		require.NoError(t, err)
		assert.Contains(t, verdicts(), result.Fail, metric)
	}
}

func TestAFallingThroughputHasSeveralEquilibria(t *testing.T) {
	for _, p := range []policy.Policy{policy.SQ{}, policy.Random{}} {
		sys := slotted(0.3, p, sim.Cluster{Servers: 1000, Slots: 4, Buffer: 90, Throughput: thrashing})
		sys.Discipline = sim.PS
		res, err := Predict(t.Context(), sys, Options{LimitOnly: true})
		require.NoError(t, err)
		assert.Contains(t, simtest.Said(res), result.Equilibria)
	}
}

// ownRandom is random routing with a model of its own, from the layout or by hand.
type ownRandom struct {
	policy.Random
	byHand bool
}

func (o ownRandom) FluidModel(l fluid.Layout) (fluid.Model, error) {
	if o.byHand {
		return fluid.FromJumps(l.Start(), nil)
	}
	return l.Model(func(s []float64, _, length int) float64 { return l.Tail(s, 0, length) - l.Tail(s, 0, length+1) })
}

func TestOwnModelsGetTheRatesOfSlotsOrAreRefused(t *testing.T) {
	sys := slotted(0.9, ownRandom{}, sim.Cluster{Servers: 9, Slots: 3, Buffer: 6, Throughput: batchingGain})
	res := predicted(t, sys)
	for _, metric := range []result.Metric{result.Queue, result.Loss, result.Wait} {
		assert.InEpsilon(t, figureOf(t, res, result.Exact, metric), figureOf(t, res, result.Fluid, metric), 1e-7)
	}
	sys.Policy = ownRandom{byHand: true}
	_, err := Predict(t.Context(), sys, Options{LimitOnly: true})
	assert.ErrorContains(t, err, "Layout.Model")
}

func TestWhatHasNoTheoryIsRefusedByName(t *testing.T) {
	four, fast := sim.Cluster{Servers: 4, Slots: 2, Buffer: 4}, sim.Cluster{Servers: 1, Speed: 2}
	general, delayed, hashed := slotted(0.5, policy.Random{}, sim.Cluster{Servers: 4, Slots: 2}), slotted(0.1, policy.Central{}, four), slotted(0.5, policy.Hash{}, four)
	general.Size, delayed.Delay, hashed.Arrivals.Keys.Count = dist.Deterministic{}, dist.Deterministic{}, 100
	for name, sys := range map[string]sim.System{
		"not pieces":             slotted(0.5, policy.MDS{L: 3, K: 2}, four),
		"need exponential sizes": general,
		"delay":                  delayed,
		"policy hash":            hashed,
		"policy.weighted":        slotted(0.5, policy.JSQ{Weighted: true}, four, sim.Cluster{Servers: 1, Buffer: 2}),
		"one speed":              slotted(0.5, policy.Central{}, four, fast),
		"policy.limit":           slotted(0.5, policy.Central{Limit: 3}, four),
	} {
		_, err := Predict(t.Context(), sys, Options{})
		require.ErrorIs(t, err, ErrNoTheory, name)
		assert.ErrorContains(t, err, name)
	}
	hashed.Policy = policy.SQ{}
	predicted(t, hashed) // keys that nobody reads change nothing
}
