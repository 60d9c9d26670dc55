//go:build !amd64

package fast

func expInVectors([]float64, float64) int { return 0 }
