package agenda

import (
	"math"
	"unsafe"

	"github.com/lbsim/lbsim/internal/huge"
)

// Booking is the event of a seat.
type Booking = dated[uint64]

// NoEvent is +Inf as bits.
const NoEvent = 0x7ff << 52

// Tournament has a leaf for each seat, and the earlier child in every other node. Node 1
// is the root, and the leaves are the second half.
//
// In an ordinary heap each comparison decides which node to load next and whether to
// stop. Here the path from a leaf is known beforehand, so the loads overlap and the
// comparisons need no branch, and any event can be moved or cancelled with no table of positions.
type Tournament []Booking

func newTournament(seats int) Tournament {
	t := Tournament(huge.Make[Booking](2*seats, 2*seats))
	t.clear()
	return t
}

func (t Tournament) clear() {
	for i := range t {
		t[i] = Booking{At: NoEvent}
	}
}

func (t Tournament) leaves() []Booking { return t[len(t)/2:] }

// Set replaces a seat's event.
func (t Tournament) Set(seat int, at, tag uint64) {
	leaf := len(t)/2 + seat
	if t[leaf] == (Booking{at, tag}) {
		return
	}
	// A leaf's path and its rivals lie within the nodes. Going by bytes spares the checks
	// of that, which would be a third of the loop.
	const size = unsafe.Sizeof(Booking{})
	nodes := unsafe.Pointer(&t[0])
	for offset := uintptr(leaf) * size; offset > size; offset = offset / 2 &^ (size - 1) {
		*(*Booking)(unsafe.Add(nodes, offset)) = Booking{at, tag}
		offset ^= size // the rival has the same parent
		if rival := *(*Booking)(unsafe.Add(nodes, offset)); rival.At < at {
			at, tag = rival.At, rival.Tag
		}
	}
	t[1] = Booking{at, tag}
}

// Soon appends the tags of most events before a time that is near: those that are
// first among their 256th of the seats.
func (t Tournament) Soon(tags []int, before float64) []int {
	for _, node := range t[256:512] {
		if node.At < math.Float64bits(before) {
			tags = append(tags, int(node.Tag))
		}
	}
	return tags
}

// Touch reads the part of a seat's path that is least likely to be in the cache.
func (t Tournament) Touch(seat int) uint64 {
	i := len(t)/2 + seat
	return t[i].At + t[i>>1].At + t[i>>2].At + t[i>>3].At
}
