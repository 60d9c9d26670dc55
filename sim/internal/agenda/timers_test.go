package agenda

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/property"
)

func TestTimersFireInOrderOfTimeKindAndSetting(t *testing.T) {
	type entry struct {
		id      TimerID
		at      float64
		kind    TimerKind
		subject int32
	}
	property.Check(t, 200, func(rt *rapid.T) {
		q := NewTimers(1)
		var want []entry
		for step := range int32(200) {
			switch action := rapid.IntRange(0, 4).Draw(rt, "action"); {
			case action > 1 || len(want) == 0:
				e := entry{at: float64(rapid.IntRange(0, 20).Draw(rt, "at")), kind: TimerKind(rapid.IntRange(int(ReplyDue), int(timerKinds)-1).Draw(rt, "kind")), subject: step}
				e.id = q.Set(e.kind, e.at, e.subject)
				want = append(want, e)
				slices.SortStableFunc(want, func(a, b entry) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.kind, b.kind)) })
			case action == 0:
				i := rapid.IntRange(0, len(want)-1).Draw(rt, "cancelled")
				q.Cancel(want[i].id, want[i].subject)
				want = slices.Delete(want, i, i+1)
			default:
				require.Equal(rt, want[0].at, math.Float64frombits(q.First.At))
				_, subject := q.Pop()
				require.Equal(rt, want[0].subject, subject)
				want = want[1:]
			}
			require.Equal(rt, len(want) == 0, math.IsInf(math.Float64frombits(q.First.At), 1))
		}
	})
}

func TestATimerThatStaysDoesNotMakeTheRingGrow(t *testing.T) {
	q := NewTimers(1)
	staying := []TimerID{q.Set(TimeoutDue, 1, 0), q.Set(TimeoutDue, 1, 1), q.Set(TimeoutDue, 1, 2)}
	for i := range 10_000 {
		q.Cancel(q.Set(TimeoutDue, float64(2+i), 3), 3)
	}
	require.Len(t, q.lanes[TimeoutDue].ring, 64)
	q.Cancel(staying[1], 1)
	for _, want := range []int32{0, 2} {
		_, subject := q.Pop()
		require.Equal(t, want, subject)
	}
	require.Equal(t, math.Inf(1), math.Float64frombits(q.First.At))
}

// BenchmarkTimers keeps some timers waiting, with one delay or with random ones.
func BenchmarkTimers(b *testing.B) {
	for _, waiting := range []int{100, 100_000} {
		for _, spread := range []float64{0, 1} {
			b.Run(fmt.Sprintf("waiting=%d/spread=%v", waiting, spread), func(b *testing.B) {
				q, rand := NewTimers(1), dist.NewStream(0, 0, dist.Timers)
				for i := range waiting {
					q.Set(HedgeDue, float64(i)/float64(waiting), int32(i))
				}
				for b.Loop() {
					now := math.Float64frombits(q.First.At)
					_, subject := q.Pop()
					q.Set(HedgeDue, now+1+spread*rand.ExpFloat64(), subject)
				}
			})
		}
	}
}
