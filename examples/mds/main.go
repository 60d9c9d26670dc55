// Command mds redoes the results of Budhiraja and Friedlander, "Diffusion
// Approximations for Load Balancing Mechanisms in Cloud Storage Systems", and sets
// replication against coding at equal storage.
//
// The load of 0.9, the horizon of 10, the empty start and the 10,000 servers are assumed.
package main

import "github.com/lbsim/lbsim/examples/internal/study"

func main() {
	s := study.Begin()
	s.Draw("mds-runs", runs(s))
	coverageTables(s)
	timeTable(s)
	s.Draw("mds-storage", storage(s))
}
