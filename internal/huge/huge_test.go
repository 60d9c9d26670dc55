package huge

import (
	"slices"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// checkMake tries capacities on both sides of half a page and of a whole one. The
// mark is any value but the zero one.
func checkMake[T comparable](t *testing.T, mark T) {
	t.Helper()
	var zero T
	size := int(unsafe.Sizeof(mark))
	perPage := pageSize / size
	for _, capacity := range []int{0, 1, perPage/2 - 1, perPage/2 + 1, perPage, perPage + 1, 2*perPage + 3} {
		list := Make[T](capacity/3, capacity)
		require.Equal(t, []int{capacity / 3, capacity}, []int{len(list), cap(list)})
		list = list[:capacity]
		for i := range list {
			if list[i] != zero {
				require.Failf(t, "not zeroed", "entry %d of %d, of %d bytes each", i, capacity, size)
			}
			list[i] = mark // so that memory which is handed out twice shows
		}
		if capacity*size >= pageSize/2 {
			// An entry of an odd size cannot always begin on the page's first byte.
			intoPage := int(uintptr(unsafe.Pointer(&list[0])) % pageSize)
			assert.Less(t, intoPage, size, "%d entries of %d bytes", capacity, size)
		}
	}
}

func TestMakeGivesZeroedAlignedListsOfAnyEntrySize(t *testing.T) {
	checkMake(t, byte(1))
	checkMake(t, [3]byte{1, 2, 3})
	checkMake(t, 1.5)
	checkMake(t, [3]int64{1, 2, 3})
	checkMake(t, "holds a pointer")
	checkMake(t, [1001]byte{1000: 1})
}

func TestMakeTakesEntriesOfNoSizeAndOfMoreThanAPage(t *testing.T) {
	assert.Len(t, Make[struct{}](pageSize, pageSize), pageSize)
	large := Make[[pageSize + 1]byte](1, 2)
	assert.Equal(t, []int{1, 2}, []int{len(large), cap(large)})
}

func TestGrowKeepsTheContentsAndAddsZeros(t *testing.T) {
	var list, want []int32
	for _, more := range []int{0, 1, 5, 2, pageSize / 4, 7, pageSize} {
		list = Grow(list, more)
		want = append(want, make([]int32, more)...)
		require.True(t, slices.Equal(want, list), "after %d more", more)
		for i := range list {
			list[i] = int32(i + more + 1)
		}
		copy(want, list)
	}
}

func TestGrowSeldomMoves(t *testing.T) {
	list, moves := make([]int, 1), 0
	for range 1 << 12 {
		first := &list[0]
		list = Grow(list, 1)
		if first != &list[0] {
			moves++
		}
	}
	assert.LessOrEqual(t, moves, 12)
}
