package dist

import "golang.org/x/sys/cpu"

func fillBlock(state *[4][4]uint64, block *[128]uint64) {
	if cpu.X86.HasAVX2 {
		fillBlockAVX2(state, block)
	} else {
		fillBlockPlainly(state, block)
	}
}

//go:noescape
func fillBlockAVX2(state *[4][4]uint64, block *[128]uint64)

// pairsInVectors is the loop of [Stream.FillIntN] four words at a time, the last first, until one is to be rejected.
func pairsInVectors(dst []int, words []uint64, bound, reject uint64) (filled int) {
	if !cpu.X86.HasAVX2 {
		return 0
	}
	return pairsAVX2(dst[:min(len(dst), 2*len(words))], words, bound, reject)
}

//go:noescape
func pairsAVX2(dst []int, words []uint64, bound, reject uint64) (filled int)
