package main

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"strings"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// score counts what became of the systems of one family.
type score struct {
	intervals, covered, withheld int
	verdicts                     map[result.Verdict]int
}

func (s *score) add(res *result.Result) {
	s.verdicts[res.Verdict]++
	for _, truth := range res.Rows {
		if truth.Method != result.Exact || truth.Level > 1 {
			continue // deeper levels would outnumber all the other figures
		}
		row, found := res.Rows.Find(result.Simulation, truth.Key)
		switch {
		case !found || truth.Value == 0:
		case !row.Low.Valid:
			s.withheld++
		case row.Low.Value <= truth.Value && truth.Value <= row.High.Value:
			s.intervals, s.covered = s.intervals+1, s.covered+1
		default:
			s.intervals++
		}
	}
}

func (s *score) print(name string) {
	fmt.Printf("%s: %.1f%% of %d intervals cover, and %d figures have none; %d pass, %d inconclusive, %d fail\n", name,
		100*float64(s.covered)/float64(s.intervals), s.intervals, s.withheld, s.verdicts[result.Pass], s.verdicts[result.Inconclusive], s.verdicts[result.Fail])
}

// randomSystems validates some systems of each family, each with a seed of its own.
func randomSystems() {
	all := score{verdicts: map[result.Verdict]int{}}
	for i, f := range families {
		name := "random " + f.name
		if !strings.Contains(name, *only) {
			continue
		}
		own := score{verdicts: map[result.Verdict]int{}}
		for seed := range uint64(*systems) {
			sys := f.draw(dice{rand.New(rand.NewPCG(uint64(i), seed))})
			res, err := validate.Run(context.Background(), sys, validate.Options{Sim: sim.Options{Seed: seed, MaxEvents: 5e7, NoControls: *plain}})
			if err != nil {
				log.Fatalf("%+v: %v", sys, err)
			}
			if res.Verdict == result.Fail {
				log.Printf("seed %d fails: %+v: %s", seed, sys, res.Reasons[0])
			}
			own.add(res)
			all.add(res)
		}
		own.print(name)
	}
	if all.intervals > 0 {
		all.print("all random systems")
	}
}
