package study_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study"
)

// The cases differ only in a key below "policy", so they are paired.
func ExampleRun() {
	var cases []study.Case
	for _, d := range []int{1, 2} {
		cases = append(cases, study.Case{
			Settings: result.Case{study.Setting("policy.d", d)},
			System:   sim.System{Clusters: []sim.Cluster{{Servers: 100}}, Arrivals: sim.Arrivals{Load: 0.5}, Policy: policy.SQ{D: d}},
			Options:  sim.Options{Replications: 20, Warmup: 50, Length: 500},
		})
	}
	res, err := study.Run(context.Background(), study.FromCases(cases...), study.Options{})
	if err != nil {
		log.Fatal(err)
	}
	gain, _ := res.Rows.Find(result.Difference, result.Key{Metric: result.Response})
	fmt.Printf("%s changes the response by %.1f\n", gain.Case, gain.Value)
	// Output: policy.d=2 changes the response by -0.7
}

func ExampleFromFile() {
	const text = "{servers: 10, arrivals: {load: 0.5}, policy: {kind: random}, sweep: {arrivals.load: [0.5, 0.9, 1.1]}}"
	file, err := scenario.Read(strings.NewReader(text), "loads.yaml")
	if err != nil {
		log.Fatal(err)
	}
	res, err := study.Solve(context.Background(), study.FromFile(file), study.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range res.Rows {
		if row.Metric == result.Response && row.Method == result.Exact {
			fmt.Printf("%s: %.1f\n", row.Case, row.Value)
		}
	}
	fmt.Println("no answer for", res.Skipped[0].Case)
	// Output:
	// arrivals.load=0.5: 2.0
	// arrivals.load=0.9: 10.0
	// no answer for arrivals.load=1.1
}

func ExamplePlan() {
	today := study.Case{System: sim.System{Clusters: []sim.Cluster{{Servers: 50}}, Arrivals: sim.Arrivals{Rate: 5}, Policy: policy.Random{}}}
	goal := study.Goal{Targets: []string{"response<=2.1"}}
	res, err := study.Plan(context.Background(), study.FromCases(today), goal, study.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res.Servers, "servers")
	// Output: 10 servers
}
