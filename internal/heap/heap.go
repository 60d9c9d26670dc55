// Package heap keeps numbered items in order of a key, and can find any of them again.
// container/heap would cost a call through an interface for every comparison.
package heap

// Entry is an item with its key. Equal keys go by Tie.
type Entry struct {
	Key  float64
	Tie  int64
	Item int32
}

// Before reports whether e comes first.
func (e Entry) Before(other Entry) bool {
	return e.Key < other.Key || e.Key == other.Key && e.Tie < other.Tie
}

// Heap has its least entry at index 0.
type Heap []Entry

// Places has, by item, its index in the heap that holds it. Many heaps may share one.
type Places []int32

// Push adds an entry.
func (h *Heap) Push(e Entry, places Places) {
	*h = append(*h, e)
	h.Set(len(*h)-1, e, places)
}

// Remove takes out the entry at an index, and returns it.
func (h *Heap) Remove(i int, places Places) Entry {
	last := len(*h) - 1
	removed, moved := (*h)[i], (*h)[last]
	*h = (*h)[:last]
	if i < last {
		h.Set(i, moved, places)
	}
	return removed
}

// Set replaces the entry at an index, and moves the new one up or down as needed.
func (h Heap) Set(i int, e Entry, places Places) {
	for i > 0 && e.Before(h[(i-1)/2]) {
		h[i] = h[(i-1)/2]
		places[h[i].Item] = int32(i)
		i = (i - 1) / 2
	}
	for child := 2*i + 1; child < len(h); child = 2*i + 1 {
		if child+1 < len(h) && h[child+1].Before(h[child]) {
			child++
		}
		if !h[child].Before(e) {
			break
		}
		h[i] = h[child]
		places[h[i].Item] = int32(i)
		i = child
	}
	h[i] = e
	places[e.Item] = int32(i)
}
