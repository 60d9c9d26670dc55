//go:build !amd64

package fast

// With no vectors each lane runs by itself, and the functions below are never called.
const hasVectors = false

func fillWords(*[4]wordVector, *wordVector, int) {}

func takeStep(_, _, _ *[round]vector, _ *wordVector, _ uint32, _ uint64, _ int64) {}

func runTicks(_ *vectorFarm, _, to int) int { return to }
