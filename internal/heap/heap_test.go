package heap_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/internal/property"
)

func TestHeapsGiveTheirEntriesInOrder(t *testing.T) {
	property.Check(t, 100, func(rt *rapid.T) {
		keys := rapid.SliceOfN(rapid.Float64Range(0, 5), 1, 50).Draw(rt, "keys")
		var entries heap.Heap
		var times heap.Times
		var want []float64
		places := make(heap.Places, len(keys))
		for i, key := range keys {
			entries.Push(heap.Entry{Key: key, Item: int32(i)}, places)
		}
		for i, key := range keys {
			if rapid.Bool().Draw(rt, "removed") {
				require.Equal(rt, int32(i), entries.Remove(int(places[i]), places).Item)
			} else {
				times.Push(key)
				want = append(want, key)
			}
		}
		slices.Sort(want)
		for _, key := range want {
			require.Equal(rt, key, entries.Remove(0, places).Key)
			require.Equal(rt, key, times.Pop())
		}
		require.Empty(rt, entries)
	})
}
