// Command calibrate measures, over many seeds, how often lbsim's 95% intervals cover
// the truth and how often a correct system gets each verdict. Nothing is tuned: warm-up,
// length and replications are chosen from the data, but for the short runs that try control variates.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"runtime"
	"strings"
	"sync"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

var (
	seeds   = flag.Int("seeds", 1000, "the seeds for each system")
	systems = flag.Int("systems", 100, "the random systems of each family")
	plain   = flag.Bool("plain", false, "turn off control variates")
	only    = flag.String("only", "", "run only the studies whose name has this `text`")
)

func farm(servers int, load float64, p policy.Policy) sim.System {
	return sim.System{Clusters: []sim.Cluster{{Servers: servers}}, Arrivals: sim.Arrivals{Load: load}, Policy: p}
}

func main() {
	flag.Parse()
	lossy := sim.System{
		Clusters: []sim.Cluster{{Servers: 4, Speed: 2, Buffer: 3}, {Servers: 6, Buffer: 3}},
		Arrivals: sim.Arrivals{Load: 0.85}, Policy: policy.CBS{Costs: []policy.Cost{policy.Delay}},
	}
	pool := farm(3, 0.6, policy.Pool{Classes: []policy.Class{{Servers: []int{0, 2}}, {Servers: []int{1, 2}}}})
	coverage("M/M/1 at load 0.9", farm(1, 0.9, policy.Random{}))
	coverage("100 M/M/1 queues at load 0.88", farm(100, 0.88, policy.Random{}))
	coverage("SQ(2), 2,000 servers at load 0.95", farm(2000, 0.95, policy.SQ{}))
	coverage("CBS, 10 servers with buffers of 3", lossy)
	coverage("pool of 3 servers at load 0.6", pool)

	classes()
	slowdown()
	window()
	rareLosses()
	controls()
	fine()
	randomSystems()

	for _, alpha := range []float64{0.05, 0.001} {
		verdicts("verdict on SQ(2), 50 servers at load 0.8", farm(50, 0.8, policy.SQ{}), alpha)
		verdicts("verdict on SQ(2), 1,000 servers at load 0.8", farm(1000, 0.8, policy.SQ{}), alpha)
	}
}

// tally counts the outcomes of one trial for each seed, on all cores.
func tally(trial func(opts sim.Options) (outcomes []string, err error)) (percent func(outcome string) string) {
	var mu sync.Mutex
	var workers sync.WaitGroup
	counts := map[string]int{}
	for worker := range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for seed := 1 + worker; seed <= *seeds; seed += runtime.GOMAXPROCS(0) {
				outcomes, err := trial(sim.Options{Seed: uint64(seed), Workers: 1, NoControls: *plain})
				if err != nil {
					log.Fatalf("seed %d: %v", seed, err)
				}
				mu.Lock()
				for _, outcome := range outcomes {
					counts[outcome]++
				}
				mu.Unlock()
			}
		})
	}
	workers.Wait()
	return func(outcome string) string {
		return fmt.Sprintf("%s %.1f%%", outcome, 100*float64(counts[outcome])/float64(*seeds))
	}
}

func coverage(name string, sys sim.System) {
	if strings.Contains(name, *only) {
		coverageOf(name, sys, truthsOf(sys))
	}
}

// truthsOf takes the truth from the exact theory, or else from the limit with its 1/N term.
func truthsOf(sys sim.System) result.Rows {
	theory, err := validate.Predict(context.Background(), sys, validate.Options{})
	if err != nil {
		log.Fatal(err)
	}
	var truths result.Rows
	for _, key := range []result.Key{{Metric: result.Response}, {Metric: result.Queue}, {Metric: result.Tail, Level: 1}, {Metric: result.ResponseP99}, {Metric: result.Loss}} {
		for _, method := range []result.Method{result.Exact, result.Refined} {
			if row, found := theory.Rows.Find(method, key); found {
				truths = append(truths, row)
				break
			}
		}
	}
	return truths
}

func coverageOf(name string, sys sim.System, truths result.Rows) {
	coverageWith(name, sys, sim.Options{}, truths)
}

// coverageWith takes the size of the runs from stated, as far as that has one.
func coverageWith(name string, sys sim.System, stated sim.Options, truths result.Rows) {
	if !strings.Contains(name, *only) {
		return
	}
	var withheld sync.Map
	percent := tally(func(opts sim.Options) (covered []string, err error) {
		opts.Replications, opts.Warmup, opts.Length, opts.Engine = stated.Replications, stated.Warmup, stated.Length, stated.Engine
		opts.Precision = stated.Precision
		res, err := sim.Run(context.Background(), sys, opts)
		for i := 0; err == nil && i < len(truths); i++ {
			switch row, _ := res.Rows.Find(result.Simulation, truths[i].Key); {
			case !row.Low.Valid:
				withheld.Store(i, true)
				covered = append(covered, "no interval for "+truths[i].Label())
			case row.Low.Value <= truths[i].Value && truths[i].Value <= row.High.Value:
				covered = append(covered, row.Label())
			}
		}
		return covered, err
	})
	var shares []string
	for i, truth := range truths {
		shares = append(shares, percent(truth.Label()))
		if _, some := withheld.Load(i); some {
			shares = append(shares, percent("no interval for "+truth.Label()))
		}
	}
	fmt.Printf("%s: %s\n", name, strings.Join(shares, ", "))
}

func verdicts(name string, sys sim.System, alpha float64) {
	if !strings.Contains(name, *only) {
		return
	}
	percent := tally(func(opts sim.Options) ([]string, error) {
		res, err := validate.Run(context.Background(), sys, validate.Options{Sim: opts, Alpha: alpha})
		if err != nil {
			return nil, err
		}
		return []string{string(res.Verdict)}, nil
	})
	fmt.Printf("%s, alpha %v: %s, %s, %s\n", name, alpha, percent("pass"), percent("inconclusive"), percent("fail"))
}
