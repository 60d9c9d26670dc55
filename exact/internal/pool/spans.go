package pool

import "sort"

// Span is the servers from First up to, and without, End.
type Span struct{ First, End int }

func (s Span) size() int { return s.End - s.First }

// Spans is a set of servers, as spans in rising order.
type Spans []Span

// Find returns the number of the span that has a server, or -1.
func (s Spans) Find(server int) int {
	i := sort.Search(len(s), func(i int) bool { return s[i].End > server })
	if i == len(s) || s[i].First > server {
		return -1
	}
	return i
}

// with adds servers beyond all that the set has. Spans that touch become one.
func (s Spans) with(more Span) Spans {
	if len(s) > 0 && s[len(s)-1].End == more.First {
		s[len(s)-1].End = more.End
		return s
	}
	return append(s, more)
}

// keep returns the set made of the spans that wanted accepts.
func (s Spans) keep(wanted func(i int) bool) (kept Spans) {
	for i, span := range s {
		if wanted(i) {
			kept = kept.with(span)
		}
	}
	return kept
}

// serversWhere returns the set of those among n servers that wanted accepts.
func serversWhere(n int, wanted func(server int) bool) (set Spans) {
	for server := range n {
		if wanted(server) {
			set = set.with(Span{server, server + 1})
		}
	}
	return set
}

// countIn returns how many of the set's servers lie in each cluster.
func (s Spans) countIn(clusters Spans) []int {
	counts := make([]int, len(clusters))
	for _, span := range s {
		for i := clusters.Find(span.First); i < len(clusters) && clusters[i].First < span.End; i++ {
			counts[i] += min(span.End, clusters[i].End) - max(span.First, clusters[i].First)
		}
	}
	return counts
}

// windows returns how many windows of some length lie inside the set, on a line or
// a ring of n servers. No two spans may touch.
func (s Spans) windows(length, n int, ring bool) (count int) {
	fitting := func(servers int) int { return max(0, servers-length+1) }
	if ring && s[0].First == 0 && s[len(s)-1].End == n {
		if len(s) == 1 {
			return n
		}
		count = fitting(s[0].size() + s[len(s)-1].size()) // the ring joins these two
		s = s[1 : len(s)-1]
	}
	for _, span := range s {
		count += fitting(span.size())
	}
	return count
}
