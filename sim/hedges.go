package sim

import (
	"math"
	"slices"
)

// hedge is the time at which a request sends its held pieces.
type hedge struct {
	at      float64
	serial  int64
	request int32
}

// hedges is a list in order of time. With one delay for all requests a new hedge
// is always the last, so the list is a plain queue and needs no heap.
type hedges struct {
	list []hedge
	head int
}

func (h *hedges) first() float64 {
	if h.head == len(h.list) {
		return math.Inf(1)
	}
	return h.list[h.head].at
}

func (h *hedges) add(one hedge) {
	if h.head > len(h.list)/2 {
		h.list, h.head = h.list[:copy(h.list, h.list[h.head:])], 0
	}
	i := len(h.list)
	for i > h.head && h.list[i-1].at > one.at {
		i--
	}
	h.list = slices.Insert(h.list, i, one)
}

func (h *hedges) take() hedge {
	h.head++
	return h.list[h.head-1]
}
