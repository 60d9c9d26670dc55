package queue

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestSharedIsSlotsWithNoEndOfThem(t *testing.T) {
	kinds := []Kind{{AtOnce: math.MaxInt, Throughput: func(jobs int) float64 { return float64(min(jobs, 2)) }}}
	only := func(int) int { return 0 }
	shared, slots := NewShared(1, kinds, only), NewSlots(1, Never, kinds, only)
	draws := rand.New(rand.NewPCG(1, 2))
	var held []int32
	now, due, longest := 0.0, idle(), 0
	for id := int32(1); id < 5000; id++ {
		now += draws.ExpFloat64() / 4
		leaving := int32(0)
		switch {
		case due.At <= now:
			now, leaving = due.At, due.ID
		case len(held) > 0 && draws.IntN(2) == 0:
			leaving = held[draws.IntN(len(held))]
		}
		var got Due
		if leaving == 0 {
			work := Work{ID: id, Time: 2 * draws.ExpFloat64()}
			held, due, got = append(held, id), slots.Add(0, work, now), shared.Add(0, work, now)
		} else {
			var started, gotStarted float64
			held = slices.DeleteFunc(held, func(id int32) bool { return id == leaving })
			started, due = slots.Remove(0, leaving, now)
			gotStarted, got = shared.Remove(0, leaving, now)
			require.Equal(t, started, gotStarted)
		}
		require.Equal(t, due, got)
		longest = max(longest, len(held))
	}
	require.Greater(t, longest, 2*few)
}
