// Package hist is a histogram of times whose bins are at most 0.4% wide.
//
// A bin is the exponent and the first eight mantissa bits of a float64, so an
// insert is a shift and an increment. The histogram libraries take 8 ns or more
// for one, which is most of what the direct engine spends on a whole job.
package hist

import "math"

const (
	shift  = 52 - 8
	octave = 1 << 8
	// Times below 2⁻⁸⁰ count as zero, which bounds the bins that a distribution
	// with much mass near zero can ask for.
	smallest = 0x1p-80
)

// Histogram counts times that are not negative. The zero value is empty.
type Histogram struct {
	Zero  int64   // times too small for a bin
	First int     // the number of the first bin
	Bins  []int64 // whole octaves
}

// Add counts one time.
func (h *Histogram) Add(x float64) {
	if !h.TryAdd(x) {
		h.addOutside(x)
	}
}

// AddAll counts some times.
func (h *Histogram) AddAll(times []float64) {
	for _, x := range times {
		if !h.TryAdd(x) {
			h.addOutside(x)
		}
	}
}

// TryAdd counts x if it has a bin already, and reports whether it did. Unlike
// Add it is inlined, so an inner loop calls it first.
func (h *Histogram) TryAdd(x float64) bool {
	i := uint(math.Float64bits(x)>>shift) - uint(h.First)
	if i >= uint(len(h.Bins)) {
		return false
	}
	h.Bins[i]++
	return true
}

func (h *Histogram) addOutside(x float64) {
	if !(x >= smallest) {
		h.Zero++
		return
	}
	first := bin(x) &^ (octave - 1)
	h.cover(first, first+octave)
	h.TryAdd(x)
}

// cover makes room for the bins from first up to end.
func (h *Histogram) cover(first, end int) {
	if len(h.Bins) == 0 {
		h.First, h.Bins = first, make([]int64, end-first)
		return
	}
	first, end = min(first, h.First), max(end, h.First+len(h.Bins))
	if end-first > len(h.Bins) {
		bins := make([]int64, end-first)
		copy(bins[h.First-first:], h.Bins)
		h.First, h.Bins = first, bins
	}
}

// Merge adds the counts of other.
func (h *Histogram) Merge(other *Histogram) {
	h.Zero += other.Zero
	if len(other.Bins) == 0 {
		return
	}
	h.cover(other.First, other.First+len(other.Bins))
	bins := h.Bins[other.First-h.First:]
	for i, n := range other.Bins {
		bins[i] += n
	}
}

// Below returns how many times are at most x, taking them as evenly spread in x's own bin.
func (h *Histogram) Below(x float64) float64 {
	b := bin(x)
	count := h.Zero
	for _, n := range h.Bins[:max(0, min(b-h.First, len(h.Bins)))] {
		count += n
	}
	if b < h.First || b >= h.First+len(h.Bins) {
		return float64(count)
	}
	return float64(count) + float64(h.Bins[b-h.First])*(x-edge(b))/(edge(b+1)-edge(b))
}

// Quantile returns the time that rank of the times are at or below.
func (h *Histogram) Quantile(rank float64) float64 {
	rank -= float64(h.Zero)
	top := 0.0
	for i, n := range h.Bins {
		if rank <= 0 {
			break
		}
		if n > 0 {
			low, high := edge(h.First+i), edge(h.First+i+1)
			top = low + min(rank/float64(n), 1)*(high-low)
			rank -= float64(n)
		}
	}
	return top
}

// Around returns where the times that Quantile puts at x may really lie. That is x itself
// where times are spread evenly. A bin that towers over both its neighbours holds one
// value many times, as constant sizes give, and that value may be anywhere in it.
func (h *Histogram) Around(x float64) (low, high float64) {
	count := func(b int) int64 {
		if b < h.First || b >= h.First+len(h.Bins) {
			return 0
		}
		return h.Bins[b-h.First]
	}
	b := bin(x)
	if x > 0 && count(b) > 2*max(count(b-1), count(b+1)) {
		return edge(b), edge(b + 1)
	}
	return x, x
}

func bin(x float64) int { return int(math.Float64bits(x) >> shift) }

func edge(bin int) float64 { return math.Float64frombits(uint64(bin) << shift) }
