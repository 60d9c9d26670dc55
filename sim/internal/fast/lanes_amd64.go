package fast

import "golang.org/x/sys/cpu"

var hasVectors = cpu.X86.HasAVX2

// fillWords is [generator.fill] in every lane.
//
//go:noescape
func fillWords(state *[4]wordVector, words *wordVector, count int)

// takeStep is [step.take] in every lane.
//
//go:noescape
func takeStep(row, other, mask *[round]vector, words *wordVector, turn uint32, times uint64, plus int64)

// runTicks is [lane.runRound] in every lane, from one tick of the round up to another. It stops after
// a tick that reaches an open cluster's last level, and returns the next.
//
//go:noescape
func runTicks(v *vectorFarm, from, to int) (next int)
