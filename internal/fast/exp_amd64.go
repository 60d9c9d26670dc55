package fast

import (
	"math"

	"golang.org/x/sys/cpu"
)

// constants are those of split and series, in the order in which the assembler reads them.
var constants = [...]float64{reach * reach, steps / math.Ln2, 0x1.8p52, stepHigh, stepLow, 1. / 2, 1. / 6, 1. / 24}

// expInVectors is expNear four values at a time, with the same bits.
func expInVectors(values []float64, scale float64) int {
	if !cpu.X86.HasAVX2 {
		return 0
	}
	return expAVX2(values, scale, &constants, &powers)
}

//go:noescape
func expAVX2(values []float64, scale float64, constants *[8]float64, powers *[steps]uint64) (done int)
