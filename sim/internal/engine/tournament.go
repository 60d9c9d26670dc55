package engine

import (
	"math"
	"unsafe"

	"github.com/lbsim/lbsim/internal/huge"
)

// booking is the event of a seat.
type booking = dated[uint64]

// noEvent is +Inf as bits.
const noEvent = 0x7ff << 52

// tournament has a leaf for each seat, and the earlier child in every other node. Node 1
// is the root, and the leaves are the second half.
//
// In an ordinary heap each comparison decides which node to load next and whether to
// stop. Here the path from a leaf is known beforehand, so the loads overlap and the
// comparisons need no branch, and any event can be moved or cancelled with no table of positions.
type tournament []booking

func newTournament(seats int) tournament {
	t := tournament(huge.Make[booking](2*seats, 2*seats))
	t.clear()
	return t
}

func (t tournament) clear() {
	for i := range t {
		t[i] = booking{at: noEvent}
	}
}

func (t tournament) leaves() []booking { return t[len(t)/2:] }

// set replaces a seat's event.
func (t tournament) set(seat int, at, tag uint64) {
	leaf := len(t)/2 + seat
	if t[leaf] == (booking{at, tag}) {
		return
	}
	// A leaf's path and its rivals lie within the nodes. Going by bytes spares the checks
	// of that, which would be a third of the loop.
	const size = unsafe.Sizeof(booking{})
	nodes := unsafe.Pointer(&t[0])
	for offset := uintptr(leaf) * size; offset > size; offset = offset / 2 &^ (size - 1) {
		*(*booking)(unsafe.Add(nodes, offset)) = booking{at, tag}
		offset ^= size // the rival has the same parent
		if rival := *(*booking)(unsafe.Add(nodes, offset)); rival.at < at {
			at, tag = rival.at, rival.tag
		}
	}
	t[1] = booking{at, tag}
}

// soon appends the tags of most events before a time that is near: those that are
// first among their 256th of the seats.
func (t tournament) soon(tags []int, before float64) []int {
	for _, node := range t[256:512] {
		if node.at < math.Float64bits(before) {
			tags = append(tags, int(node.tag))
		}
	}
	return tags
}

// touch reads the part of a seat's path that is least likely to be in the cache.
func (t tournament) touch(seat int) uint64 {
	i := len(t)/2 + seat
	return t[i].at + t[i>>1].at + t[i>>2].at + t[i>>3].at
}
