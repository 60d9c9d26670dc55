package dist

import "golang.org/x/sys/cpu"

// pairsInVectors is the loop of [Stream.FillIntN] four words at a time, the last first, until one is to be rejected.
func pairsInVectors(dst []int, words []uint64, bound, reject uint64) (filled int) {
	if !cpu.X86.HasAVX2 {
		return 0
	}
	return pairsAVX2(dst[:min(len(dst), 2*len(words))], words, bound, reject)
}

//go:noescape
func pairsAVX2(dst []int, words []uint64, bound, reject uint64) (filled int)
