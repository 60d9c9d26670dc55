package queue

import (
	"math"
	"math/bits"
)

// end is when a job in service ends, on its server's virtual clock. The time is not
// negative, so it is kept as bits, which compare as it does.
type end struct {
	bits uint64
	id   int32
}

func (e end) at() float64 { return math.Float64frombits(e.bits) }

// ends is a heap with the first end at index 0. Its nodes have eight children, so
// most servers need one level, and the first child is found with no branch.
// Its methods keep each visit's place.
type ends []end

const children = 8

func (h *ends) push(e end, visits []visit) {
	*h = append(*h, e)
	h.raise(len(*h)-1, e, visits)
}

func (h *ends) remove(i int, visits []visit) {
	last := len(*h) - 1
	moved := (*h)[last]
	*h = (*h)[:last]
	switch {
	case i == last:
	case i > 0 && moved.bits < (*h)[(i-1)/children].bits:
		h.raise(i, moved, visits)
	default:
		h.lower(i, moved, visits)
	}
}

// raise puts e at an index or above it.
func (h ends) raise(i int, e end, visits []visit) {
	for i > 0 {
		parent := int(uint(i-1) / children)
		if h[parent].bits <= e.bits {
			break
		}
		h.put(i, h[parent], visits)
		i = parent
	}
	h.put(i, e, visits)
}

// lower puts e at an index or below it.
func (h ends) lower(i int, e end, visits []visit) {
	for from := children*i + 1; from < len(h); from = children*i + 1 {
		first, least := i, e.bits
		for k, child := range h[from:min(from+children, len(h))] {
			_, earlier := bits.Sub64(child.bits, least, 0)
			first ^= (first ^ (from + k)) & -int(earlier)
			least = min(least, child.bits)
		}
		if first == i {
			break
		}
		h.put(i, h[first], visits)
		i = first
	}
	h.put(i, e, visits)
}

func (h ends) put(i int, e end, visits []visit) {
	h[i] = e
	visits[e.id].place = int32(i)
}
