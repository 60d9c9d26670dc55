package engine

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/property"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim/internal/estimate"
	"github.com/lbsim/lbsim/sim/internal/hist"
)

func farm(tb testing.TB, servers int, until float64, p policy.Policy) *model.Model {
	tb.Helper()
	m, err := model.New(model.System{
		Clusters: []policy.Cluster{{Servers: servers}}, Arrivals: model.Arrivals{Load: 0.9}, Policy: p, Transient: &model.Transient{Until: until},
	})
	require.NoError(tb, err)
	return m
}

func measure(tb testing.TB, m *model.Model, kind Kind, noShortcuts bool) (*Replication, *estimate.Summary) {
	tb.Helper()
	r, err := New(Setup{
		Model: m, Kind: kind, NoShortcuts: noShortcuts,
		Stream: func(purpose dist.Purpose) *dist.Stream { return dist.NewStream(1, 0, purpose) },
		Poll:   func(float64, int64, int64) error { return nil },
	})
	require.NoError(tb, err)
	summary, err := r.Measure(Window{Length: m.Transient.Until})
	require.NoError(tb, err)
	return r, summary
}

func TestReadingAheadInAPoolChangesNothing(t *testing.T) {
	classes := []policy.Class{{Random: 3}, {Ring: 1}}
	for _, p := range []policy.Pool{{Classes: classes, Interruptions: 1}, {Classes: classes, Redundant: true}} {
		m := farm(t, lookAheadFrom, 2, p)
		r, got := measure(t, m, Event, false)
		_, want := measure(t, m, Event, true)
		assert.NotZero(t, r.loop.(*generalLoop).pool.touched, "it did read ahead")
		assert.Equal(t, want, got)
	}
}

// sameSummaries allows only for sums that were taken in another order.
func sameSummaries(t require.TestingT, want, got *estimate.Summary) {
	sameBins := func(a, b hist.Histogram) bool {
		return a.Zero == b.Zero && a.First == b.First && slices.Equal(a.Bins, b.Bins)
	}
	require.Empty(t, cmp.Diff(want, got, cmp.Comparer(sameBins), cmpopts.EquateApprox(1e-9, 1e-9), cmpopts.IgnoreFields(estimate.Summary{}, "Events")))
}

func somePlainSystem(t *rapid.T, servers int) model.System {
	sys := model.System{
		Arrivals:   model.Arrivals{Load: rapid.Float64Range(0.6, 1.1).Draw(t, "load"), Batch: rapid.SampledFrom([]map[int]float64{nil, {1: 2, 3: 1}}).Draw(t, "batch")},
		Size:       dist.LogNormal{Sigma: 1},
		Discipline: rapid.SampledFrom([]model.Discipline{model.FIFO, model.FIFO, model.FIFO, model.PS, model.SJF, model.SRPT}).Draw(t, "discipline"),
		Measure:    rapid.SampledFrom([]model.Measure{{}, {Over: []float64{2}, Slowdown: true, Window: 1}}).Draw(t, "measure"),
		Policy: rapid.SampledFrom([]policy.Policy{
			policy.SQ{}, policy.SQ{D: 3}, policy.JSQ{}, policy.JIQ{}, policy.RoundRobin{}, policy.PeakEWMA{}, policy.LeastWork{}, policy.LeastWork{D: 2}, policy.Hash{},
		}).Draw(t, "policy"),
	}
	slots := rapid.SampledFrom([]int{1, 1, 3}).Draw(t, "slots")
	for i := range rapid.IntRange(1, 2).Draw(t, "clusters") {
		sys.Clusters = append(sys.Clusters, policy.Cluster{Servers: servers, Speed: float64(1 + i), Slots: slots, Buffer: rapid.SampledFrom([]int{0, 4}).Draw(t, "buffer")})
	}
	switch sys.Policy.(type) {
	case policy.Hash:
		sys.Arrivals.Keys.Count = 5 * servers
	case policy.LeastWork:
	default:
		sys.View = rapid.SampledFrom([]model.View{{}, {Dispatchers: 3}, {Refresh: 0.3}}).Draw(t, "view")
	}
	return sys
}

func TestThePlainLoopIsTheGeneralOne(t *testing.T) {
	for _, size := range []struct {
		trials, servers int
		until           float64
	}{{300, 5, 10}, {5, lookAheadFrom, 2}} {
		property.Check(t, size.trials, func(rt *rapid.T) {
			sys := somePlainSystem(rt, size.servers)
			sys.Transient = &model.Transient{Until: size.until, At: []float64{1, size.until}, Start: rapid.IntRange(0, 2).Draw(rt, "start")}
			m, err := model.New(sys)
			require.NoError(rt, err)
			r, got := measure(t, m, Event, false)
			_, want := measure(t, m, Event, true)
			require.IsType(rt, new(plainLoop), r.loop)
			sameSummaries(rt, want, got)
		})
	}
}

func TestPagesAndReadingAheadChangeNothingInTheGeneralLoop(t *testing.T) {
	m, err := model.New(model.System{
		Clusters: []policy.Cluster{{Servers: lookAheadFrom / 4, Slots: 3}}, Arrivals: model.Arrivals{Load: 0.9}, Policy: policy.PeakEWMA{},
		Delay: dist.Deterministic{Mean: 0.01}, View: model.View{Dispatchers: 2}, Transient: &model.Transient{Until: 6},
		Client: &model.Client{Timeout: dist.Deterministic{Mean: 2}, Cancel: true, Retries: 1},
	})
	require.NoError(t, err)
	r, got := measure(t, m, Event, false)
	_, want := measure(t, m, Event, true)
	assert.Positive(t, r.loop.(*generalLoop).calendar.diary.page, "it did turn pages")
	assert.NotZero(t, r.loop.(*generalLoop).coming.touched, "it did read ahead")
	assert.Equal(t, want, got)
}

func TestRowsAndHeapsOfSlotsGiveTheSameJobs(t *testing.T) {
	m, err := model.New(model.System{
		Clusters: []policy.Cluster{{Servers: 3, Slots: mostInRow}, {Servers: 2, Slots: 2, Buffer: 35}}, Policy: policy.SQ{}, Size: dist.LogNormal{Sigma: 1},
		Arrivals: model.Arrivals{Load: 0.95, Batch: map[int]float64{1: 2, 7: 1}}, Transient: &model.Transient{Until: 300, At: []float64{100}, Start: 25},
	})
	require.NoError(t, err)
	_, got := measure(t, m, Direct, false)
	_, want := measure(t, m, Direct, true)
	sameSummaries(t, want, got)
	assert.Equal(t, want.Events, got.Events)
}

// BenchmarkShortcuts shows what each shortcut buys over the code that it stands in for.
func BenchmarkShortcuts(b *testing.B) {
	small, large := farm(b, 1000, 1000, policy.SQ{}), farm(b, 200_000, 5, policy.Pool{Classes: []policy.Class{{Random: 2}}})
	slots, err := model.New(model.System{
		Clusters: []policy.Cluster{{Servers: 125, Slots: 8}}, Arrivals: model.Arrivals{Load: 0.9}, Policy: policy.SQ{}, Transient: &model.Transient{Until: 1000},
	})
	require.NoError(b, err)
	for _, c := range []struct {
		name    string
		m       *model.Model
		kind    Kind
		general bool
	}{
		{"general", small, Event, true},
		{"plain", small, Event, false},
		{"direct", small, Direct, true},
		{"direct-two-draws", small, Direct, false},
		{"direct-slots", slots, Direct, true},
		{"direct-rows", slots, Direct, false},
		{"occupancy", small, Occupancy, true},
		{"occupancy-ticks", small, Occupancy, false},
		{"pool", large, Event, true},
		{"pool-read-ahead", large, Event, false},
	} {
		b.Run(c.name, func(b *testing.B) {
			jobs := int64(0)
			for b.Loop() {
				_, summary := measure(b, c.m, c.kind, c.general)
				jobs += summary.Jobs[0].Arrived
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(jobs), "ns/job")
		})
	}
}
