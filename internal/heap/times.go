package heap

// Times is a heap of bare times, the earliest at index 0.
type Times []float64

// Push adds a time.
func (h *Times) Push(t float64) {
	times := append(*h, t)
	i := len(times) - 1
	for ; i > 0 && t < times[(i-1)/2]; i = (i - 1) / 2 {
		times[i] = times[(i-1)/2]
	}
	times[i], *h = t, times
}

// Pop takes out the earliest time, and returns it.
func (h *Times) Pop() float64 {
	times := *h
	first, last := times[0], len(times)-1
	*h = times[:last]
	if last > 0 {
		h.ReplaceFirst(times[last])
	}
	return first
}

// ReplaceFirst puts a time in place of the earliest.
func (h Times) ReplaceFirst(t float64) {
	i := 0
	for child := 1; child < len(h); child = 2*i + 1 {
		if child+1 < len(h) && h[child+1] < h[child] {
			child++
		}
		if h[child] >= t {
			break
		}
		h[i], i = h[child], child
	}
	h[i] = t
}
