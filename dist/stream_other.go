//go:build !amd64

package dist

func fillBlock(state *[4][4]uint64, block *[128]uint64) { fillBlockPlainly(state, block) }

func pairsInVectors([]int, []uint64, uint64, uint64) int { return 0 }
