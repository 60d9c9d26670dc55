package main

import (
	"fmt"
	"math/rand/v2"

	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/sim"
)

// timeTable prints the paper's Table 4 beside our own times.
func timeTable(s study.Study) {
	count, paths := s.Size(50, 5), s.Size(5000, 500)
	rows := [][]string{{"L", "k", "Run, paper", "Run, lbsim", "Path, paper", "Path, lbsim"}}
	for _, c := range codes {
		sys := farm(s, c.l, c.k)
		run := milliseconds(func() { study.Simulate(sys, sim.Options{Replications: count, Workers: 1}) })
		path := milliseconds(func() {
			maker, _ := diffusion(sys)
			source := rand.NewPCG(1, 2)
			for range paths {
				maker.Path(sys.Servers(), source)
			}
		})
		rows = append(rows, []string{
			fmt.Sprint(c.l), fmt.Sprint(c.k),
			fmt.Sprintf("%.1f s", c.run), fmt.Sprintf("%.2g ms", run/float64(count)),
			fmt.Sprintf("%.3g s", c.path), fmt.Sprintf("%.2g ms", path/float64(paths)),
		})
	}
	caption := fmt.Sprintf("Processor time of one run and of one diffusion path: the mean of %d runs, and of %d paths with their set-up. "+
		"The paper's times are from Matlab on another machine.", count, paths)
	s.Table("mds-times", caption, rows)
}

// milliseconds returns the processor time of some work, which other programs disturb less than the time on a clock.
func milliseconds(work func()) float64 {
	before := processorTime()
	work()
	return 1000 * (processorTime() - before).Seconds()
}
