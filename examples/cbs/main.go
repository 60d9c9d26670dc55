// Command cbs redraws Figures 2 to 7 of KhudaBukhsh, Kar, Alt, Rizk and Koeppl,
// "Generalized Cost-Based Job Scheduling in Very Large Heterogeneous Cluster
// Systems", and sets its two theorems, as printed, beside the corrected drift.
//
// Two samples in each cluster, the empty start, and the numbers of servers are assumed.
package main

import "github.com/lbsim/lbsim/examples/internal/study"

func main() {
	s := study.Begin()
	s.Draw("cbs-2", costs())
	s.Draw("cbs-3", growth(s))
	s.Draw("cbs-4", twoCosts(s))
	s.Draw("cbs-5", slowCluster(s))
	s.Draw("cbs-6", steady(s))
	s.Draw("cbs-7", buffers(s))
	theorems(s)
}
