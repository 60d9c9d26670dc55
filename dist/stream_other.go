//go:build !amd64

package dist

func pairsInVectors([]int, []uint64, uint64, uint64) int { return 0 }
