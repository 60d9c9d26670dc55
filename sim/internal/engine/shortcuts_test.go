package engine

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim/internal/estimate"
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

// BenchmarkShortcuts shows what each shortcut buys over the code that it stands in for.
func BenchmarkShortcuts(b *testing.B) {
	small, large := farm(b, 1000, 1000, policy.SQ{}), farm(b, 200_000, 5, policy.Pool{Classes: []policy.Class{{Random: 2}}})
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
