package main

import (
	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/examples/internal/study"
)

// twoCosts is Figure 4, with a column for each cost and a row for each cluster.
func twoCosts(s study.Study) chart.Figure {
	var fast, slow []chart.Panel
	for _, c := range delayAndLength {
		run := follow(s, farm(1000, 0.25, c.cost), horizon)
		fast = append(fast, run.tails(c.name+", the fast cluster", "fast", 5))
		slow = append(slow, run.tails(c.name+", the slow cluster", "slow", 5))
	}
	return chart.Figure{Title: "Figure 4: two costs" + howDrawn, Panels: append(fast, slow...), SameScales: true}
}

// slowCluster is Figure 5. It goes on past the paper's horizon, at which F3 has not settled.
func slowCluster(s study.Study) chart.Figure {
	const buffer = 8
	f := chart.Figure{Title: "Figure 5: the slow cluster, at speeds 1 and 1/16" + howDrawn, SameScales: true}
	for _, c := range []namedCost{f1, f3, f4} {
		sys := farm(1000, 0.125, c.cost)
		sys.Clusters[0].Speed, sys.Clusters[0].Buffer = 1, buffer
		sys.Clusters[1].Speed, sys.Clusters[1].Buffer = 1./16, buffer
		f.Panels = append(f.Panels, follow(s, sys, 3*horizon).tails(c.name, "slow", buffer))
	}
	return f
}
