// Package lists has the arithmetic of slices that grow as new levels turn up.
package lists

import "math/bits"

// Number is what can be summed.
type Number interface{ int | int64 | float64 }

// Extend returns list with at least n entries, the new ones zero.
func Extend[T any](list []T, n int) []T {
	if n <= len(list) {
		return list
	}
	return append(list, make([]T, n-len(list))...)
}

// AddInto adds terms to sums, entry by entry, and makes sums longer if needed.
func AddInto[T Number](sums, terms []T) []T {
	sums = Extend(sums, len(terms))
	for i, x := range terms {
		sums[i] += x
	}
	return sums
}

// Sum returns the sum of all entries.
func Sum[T Number](lists ...[]T) (total T) {
	for _, list := range lists {
		for _, x := range list {
			total += x
		}
	}
	return total
}

// Less returns 1 if a < b, and else 0, with no branch.
func Less(a, b uint64) uint64 {
	_, borrow := bits.Sub64(a, b, 0)
	return borrow
}
