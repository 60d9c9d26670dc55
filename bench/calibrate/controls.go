package main

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study"
)

// controls tries control variates where they are weakest: on the fewest and shortest replications that get them.
func controls() {
	short := func(name string, sys sim.System, warmup, length float64) {
		name = "short runs of " + name
		if strings.Contains(name, *only) {
			coverageWith(name, sys, sim.Options{Replications: 20, Warmup: warmup, Length: length}, truthsOf(sys))
		}
	}
	sized := func(sys sim.System, size dist.Distribution) sim.System {
		sys.Size = size
		return sys
	}
	short("M/M/1 at load 0.5", farm(1, 0.5, policy.Random{}), 100, 2000)
	short("M/M/1 at load 0.9", farm(1, 0.9, policy.Random{}), 2000, 10_000)
	short("M/D/1 at load 0.8", sized(farm(1, 0.8, policy.Random{}), dist.Deterministic{}), 500, 5000)
	short("log-normal sizes at load 0.7", sized(farm(1, 0.7, policy.Random{}), dist.LogNormal{Sigma: 1}), 1000, 12_000)
	batches := farm(4, 0.8, policy.SQ{})
	batches.Clusters[0].Buffer, batches.Arrivals.Batch = 5, map[int]float64{1: 3, 4: 1}
	short("batches on 4 servers with buffers of 5", batches, 50, 1000)
	filling()
	paired()
}

// fine asks for ±0.1%, where a warm-up's bias would show most against the interval.
func fine() {
	try := func(name string, sys sim.System) {
		name = "fine runs of " + name
		if strings.Contains(name, *only) {
			coverageWith(name, sys, sim.Options{Precision: 0.001}, truthsOf(sys))
		}
	}
	try("200 M/M/1 queues at load 0.5", farm(200, 0.5, policy.Random{}))
	buffered := farm(12, 0.85, policy.SQ{})
	buffered.Clusters[0].Buffer = 6
	try("SQ(2), 12 servers with buffers of 6", buffered)
}

// filling takes the truth from the chain of a server that holds one job, whose chance of being busy is (1 − e^−2t)/2.
func filling() {
	const until = 4
	sys := farm(500, 1, policy.Random{})
	sys.Clusters[0].Buffer, sys.Transient = 1, &sim.Transient{Until: until}
	busy := 0.5 + math.Expm1(-2*until)/(4*until)
	truths := result.Rows{truth(result.Response, result.All, 1), truth(result.Queue, result.All, busy), truth(result.Loss, result.All, busy)}
	coverageWith("short runs of a farm that fills", sys, sim.Options{Replications: 20}, truths)
}

// paired compares two policies on the same jobs, and takes the truth from their exact chains.
func paired() {
	const name = "short runs of paired policies"
	if !strings.Contains(name, *only) {
		return
	}
	var cases []study.Case
	var truths []result.Rows
	for _, d := range []int{2, 3} {
		sys := farm(5, 0.8, policy.SQ{D: d})
		sys.Clusters[0].Buffer = 6
		cases, truths = append(cases, study.Case{Settings: result.Case{study.Setting("policy.d", d)}, System: sys}), append(truths, truthsOf(sys))
	}
	keys := []result.Key{{Metric: result.Response}, {Metric: result.Queue}, {Metric: result.Loss}}
	percent := tally(func(opts sim.Options) (covered []string, err error) {
		opts.Replications, opts.Warmup, opts.Length = 20, 100, 1000
		first, second := cases[0], cases[1]
		first.Options, second.Options = opts, opts
		res, err := study.Run(context.Background(), study.FromCases(first, second), study.Options{Workers: 1})
		if err != nil {
			return nil, err
		}
		for _, key := range keys {
			a, _ := truths[0].Find(result.Exact, key)
			b, _ := truths[1].Find(result.Exact, key)
			row, _ := res.Rows.Find(result.Difference, key)
			if row.Low.Valid && row.Low.Value <= b.Value-a.Value && b.Value-a.Value <= row.High.Value {
				covered = append(covered, key.Label())
			}
		}
		return covered, nil
	})
	fmt.Printf("%s: %s, %s, %s\n", name, percent("response"), percent("queue"), percent("loss"))
}
