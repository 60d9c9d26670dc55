package engine

import (
	"reflect"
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
	"github.com/lbsim/lbsim/sim/internal/core"
	"github.com/lbsim/lbsim/sim/internal/estimate"
	"github.com/lbsim/lbsim/sim/internal/hist"
	"github.com/lbsim/lbsim/system"
)

func farm(tb testing.TB, servers int, until float64, p policy.Policy) *model.Model {
	tb.Helper()
	m, err := model.New(system.System{
		Clusters: []policy.Cluster{{Servers: servers}}, Arrivals: system.Arrivals{Load: 0.9}, Policy: p, Transient: &system.Transient{Until: until},
	})
	require.NoError(tb, err)
	return m
}

func measure(tb testing.TB, m *model.Model, kind Kind, noShortcuts bool) (*Replication, *estimate.Summary) {
	tb.Helper()
	return measureOver(tb, m, kind, noShortcuts, Window{Length: m.Transient.Until})
}

func measureOver(tb testing.TB, m *model.Model, kind Kind, noShortcuts bool, window Window) (*Replication, *estimate.Summary) {
	tb.Helper()
	r, err := New(kind, core.Setup{
		Model: m, NoShortcuts: noShortcuts,
		Stream: func(purpose dist.Purpose) *dist.Stream { return dist.NewStream(1, 0, purpose) },
		Poll:   func(float64, int64, int64) error { return nil },
	})
	require.NoError(tb, err)
	summary, err := r.Measure(window)
	require.NoError(tb, err)
	return r, summary
}

// widestRow is the most slots for which the direct engine keeps rows.
const widestRow = 28

// inside returns a field of a replication's loop, to show that a shortcut was really taken.
func inside(r *Replication, fields ...string) reflect.Value {
	v := reflect.ValueOf(r.loop).Elem()
	for _, name := range fields {
		v = v.FieldByName(name)
		for v.Kind() == reflect.Interface || v.Kind() == reflect.Pointer {
			v = v.Elem()
		}
	}
	return v
}

func TestReadingAheadInAPoolChangesNothing(t *testing.T) {
	classes := []policy.Class{{Random: 3}, {Ring: 1}}
	for _, p := range []policy.Pool{{Classes: classes, Interruptions: 1}, {Classes: classes, Redundant: true}} {
		m := farm(t, core.LookAheadFrom, 2, p)
		r, got := measure(t, m, Event, false)
		_, want := measure(t, m, Event, true)
		assert.NotZero(t, inside(r, "front", "touched").Uint(), "it did read ahead")
		assert.Equal(t, want, got)
	}
}

// sameSummaries allows only for sums that were taken in another order, and for queue levels that were never reached.
func sameSummaries(t require.TestingT, want, got *estimate.Summary) {
	sameBins := func(a, b hist.Histogram) bool {
		return a.Zero == b.Zero && a.First == b.First && slices.Equal(a.Bins, b.Bins)
	}
	withoutEmptyLevels := cmpopts.AcyclicTransformer("levels", func(clusters [][]float64) (out [][]float64) {
		for _, levels := range clusters {
			for len(levels) > 0 && levels[len(levels)-1] < 1e-9 {
				levels = levels[:len(levels)-1]
			}
			out = append(out, levels)
		}
		return out
	})
	require.Empty(t, cmp.Diff(want, got, cmp.Comparer(sameBins), withoutEmptyLevels, cmpopts.EquateApprox(1e-9, 1e-9), cmpopts.IgnoreFields(estimate.Summary{}, "Events")))
}

func somePlainSystem(t *rapid.T, servers int) system.System {
	sys := system.System{
		Arrivals:   system.Arrivals{Load: rapid.Float64Range(0.6, 1.1).Draw(t, "load"), Batch: rapid.SampledFrom([]map[int]float64{nil, {1: 2, 3: 1}}).Draw(t, "batch")},
		Size:       rapid.SampledFrom([]dist.Distribution{dist.LogNormal{Sigma: 1}, dist.LogNormal{Sigma: 3}, dist.Deterministic{}}).Draw(t, "size"),
		Discipline: rapid.SampledFrom([]system.Discipline{system.FIFO, system.FIFO, system.FIFO, system.PS, system.SJF, system.SRPT}).Draw(t, "discipline"),
		Measure:    rapid.SampledFrom([]system.Measure{{}, {Over: []float64{2}, Slowdown: true, Window: 1}}).Draw(t, "measure"),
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
		sys.View = rapid.SampledFrom([]system.View{{}, {Dispatchers: 3}, {Refresh: 0.3}}).Draw(t, "view")
	}
	return sys
}

func TestThePlainLoopIsTheGeneralOne(t *testing.T) {
	for _, size := range []struct {
		trials, servers int
		until           float64
	}{{300, 5, 10}, {5, core.LookAheadFrom, 2}} {
		property.Check(t, size.trials, func(rt *rapid.T) {
			sys := somePlainSystem(rt, size.servers)
			if size.servers >= core.LookAheadFrom {
				sys.Size = dist.LogNormal{Sigma: 1} // pages and a tournament put equal times in different orders
			}
			sys.Transient = &system.Transient{Until: size.until, At: []float64{1, size.until}, Start: rapid.IntRange(0, 2).Draw(rt, "start")}
			m, err := model.New(sys)
			require.NoError(rt, err)
			r, got := measure(t, m, Event, false)
			_, want := measure(t, m, Event, true)
			if !tiesMatter(m) && !m.Features.Has(model.Acting) {
				require.Equal(rt, "plainLoop", inside(r).Type().Name())
			}
			sameSummaries(rt, want, got)
		})
	}
}

func TestPagesAndReadingAheadChangeNothingInTheGeneralLoop(t *testing.T) {
	m, err := model.New(system.System{
		Clusters: []policy.Cluster{{Servers: core.LookAheadFrom / 4, Slots: 3}}, Arrivals: system.Arrivals{Load: 0.9}, Policy: policy.PeakEWMA{},
		Delay: dist.Deterministic{Mean: 0.01}, View: system.View{Dispatchers: 2}, Transient: &system.Transient{Until: 6},
		Client: &system.Client{Timeout: dist.Deterministic{Mean: 2}, Cancel: true, Retries: 1},
	})
	require.NoError(t, err)
	r, got := measure(t, m, Event, false)
	_, want := measure(t, m, Event, true)
	assert.Positive(t, inside(r, "calendar", "diary", "page").Int(), "it did turn pages")
	assert.NotZero(t, inside(r, "front", "coming", "Touched").Uint(), "it did read ahead")
	assert.Equal(t, want, got)
}

func TestRowsAndHeapsOfSlotsGiveTheSameJobs(t *testing.T) {
	m, err := model.New(system.System{
		Clusters: []policy.Cluster{{Servers: 3, Slots: widestRow}, {Servers: 2, Slots: 2, Buffer: 35}}, Policy: policy.SQ{}, Size: dist.LogNormal{Sigma: 1},
		Arrivals: system.Arrivals{Load: 0.95, Batch: map[int]float64{1: 2, 7: 1}}, Transient: &system.Transient{Until: 300, At: []float64{100}, Start: 25},
	})
	require.NoError(t, err)
	_, got := measure(t, m, Direct, false)
	_, want := measure(t, m, Direct, true)
	sameSummaries(t, want, got)
	assert.Equal(t, want.Events, got.Events)
}

func TestSearchingRowsBeforehandGivesTheSameJobs(t *testing.T) {
	property.Check(t, 100, func(rt *rapid.T) {
		slots := rapid.IntRange(2, widestRow).Draw(rt, "slots")
		m, err := model.New(system.System{
			Clusters: []policy.Cluster{{Servers: rapid.IntRange(2, 40).Draw(rt, "servers"), Slots: slots, Buffer: slots * rapid.IntRange(0, 2).Draw(rt, "buffer")}},
			Policy:   rapid.SampledFrom([]policy.Policy{policy.SQ{}, policy.Random{}}).Draw(rt, "policy"),
			Size:     rapid.SampledFrom([]dist.Distribution{dist.LogNormal{Sigma: 2}, dist.Deterministic{}}).Draw(rt, "size"),
			Arrivals: system.Arrivals{Load: rapid.Float64Range(0.5, 0.99).Draw(rt, "load")},
		})
		require.NoError(rt, err)
		window := Window{Warmup: 3, Length: 7}
		r, got := measureOver(t, m, Direct, false, window)
		_, want := measureOver(t, m, Direct, true, window)
		require.True(rt, inside(r, "twoDraws").Bool())
		sameSummaries(rt, want, got)
		require.Equal(rt, want.Events, got.Events)
	})
}

// BenchmarkShortcuts shows what each shortcut buys over the code that it stands in for.
func BenchmarkShortcuts(b *testing.B) {
	small, large := farm(b, 1000, 1000, policy.SQ{}), farm(b, 200_000, 5, policy.Pool{Classes: []policy.Class{{Random: 2}}})
	slots, err := model.New(system.System{
		Clusters: []policy.Cluster{{Servers: 125, Slots: 8}}, Arrivals: system.Arrivals{Load: 0.9}, Policy: policy.SQ{}, Transient: &system.Transient{Until: 1000},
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
