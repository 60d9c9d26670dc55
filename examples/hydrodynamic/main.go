// Command hydrodynamic redraws the figures of Aghajani and Ramanan, "ODE and PDE
// Methods for Analysis of Large-Scale Load-Balancing Networks", and shows how wrong
// an exponential stand-in for a service of several stages is.
//
// The load of 0.7, the starts, and the unit-mean Lomax for "Pareto" are assumed.
package main

import "github.com/lbsim/lbsim/examples/internal/study"

func main() {
	s := study.Begin()
	s.Draw("pde-tails", tails(s))
	s.Draw("pde-waits", waits(s))
	recovery(s)
	s.Draw("pde-load", changingLoad(s))
	stages(s)
	chain(s)
}
