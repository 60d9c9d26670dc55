// Command custom-policy compares a policy of its own with SQ(2), on the same jobs, at
// two loads. The command in the folder mysim does the same from compare.yaml.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"

	"github.com/lbsim/lbsim/examples/custom-policy/secondchance"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study"
)

func newCase(load float64, name string, p policy.Policy) study.Case {
	return study.Case{
		Settings: result.Case{study.Setting("arrivals.load", load), study.Setting("policy", name)},
		System:   sim.System{Clusters: []sim.Cluster{{Servers: 100}}, Arrivals: sim.Arrivals{Load: load}, Policy: p},
		Options:  sim.Options{Seed: 1, Replications: 20, Warmup: 100, Length: 500},
	}
}

func main() {
	journal := flag.String("journal", "", "keep finished work in this `folder`")
	flag.Parse()

	var cases []study.Case
	for _, load := range []float64{0.5, 0.8} {
		cases = append(cases, newCase(load, "sq", policy.SQ{D: 2}))
		cases = append(cases, newCase(load, "second-chance", secondchance.Policy{Threshold: 2}))
	}
	res, err := study.Run(context.Background(), study.FromCases(cases...), study.Options{Journal: *journal})
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range res.Rows {
		if row.Metric == result.Response {
			fmt.Printf("%-40s %-10s %.4f ± %.4f\n", row.Case, row.Method, row.Value, row.High.Value-row.Value)
		}
	}
}
