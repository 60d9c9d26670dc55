package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"strings"
	"time"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

var rareSeeds = flag.Int("rare-seeds", 40, "the seeds for each system with a rare loss")

// rareLosses holds splitting against exact values. It asks for a precision of 20%, where intervals are most at risk.
func rareLosses() {
	buffered := func(servers, slots, buffer int, load float64, p policy.Policy) sim.System {
		sys := farm(servers, load, p)
		sys.Clusters[0].Slots, sys.Clusters[0].Buffer = slots, buffer
		return sys
	}
	mixed := func(load float64, p policy.Policy) sim.System {
		clusters := []sim.Cluster{{Servers: 4, Speed: 2, Buffer: 4}, {Servers: 4, Buffer: 4}}
		return sim.System{Clusters: clusters, Arrivals: sim.Arrivals{Load: load}, Policy: p}
	}
	batches := buffered(5, 1, 10, 0.15, policy.SQ{})
	batches.Arrivals.Batch = map[int]float64{1: 0.7, 3: 0.3}
	systems := []struct {
		name string
		sys  sim.System
	}{
		{"SQ(2), 38 servers, buffer 4", buffered(38, 1, 4, 5./38, policy.SQ{})},
		{"SQ(2), 10 servers, buffer 6", buffered(10, 1, 6, 0.55, policy.SQ{})},
		{"SQ(2), 6 servers, buffer 12", buffered(6, 1, 12, 0.55, policy.SQ{})},
		{"SQ(3), 20 servers, buffer 3", buffered(20, 1, 3, 0.25, policy.SQ{D: 3})},
		{"SQ(2), 4 servers of 8 slots, buffer 10", buffered(4, 8, 10, 0.2, policy.SQ{})},
		{"SQ(2), buffer 5, 12 servers at load 0.55", buffered(12, 1, 5, 0.55, policy.SQ{})},
		{"SQ(2), buffer 5, 12 servers at load 0.05", buffered(12, 1, 5, 0.05, policy.SQ{})},
		{"SQ(2), batches", batches},
		{"SQ(2), two speeds", mixed(0.08, policy.SQ{})},
		{"CBS, two speeds", mixed(0.3, policy.CBS{Costs: []policy.Cost{policy.Delay}})},
		{"random, 100 servers, buffer 30", buffered(100, 1, 30, 0.5, policy.Random{})},
		{"JSQ, 300 servers, buffer 1", buffered(300, 1, 1, 0.78, policy.JSQ{})},
		{"JSQ, 100 servers, buffer 1", buffered(100, 1, 1, 0.5, policy.JSQ{})},
		{"JSQ, 10 servers, buffer 4", buffered(10, 1, 4, 0.5, policy.JSQ{})},
	}
	for _, c := range systems {
		if name := "rare loss, " + c.name; strings.Contains(name, *only) {
			rareCoverage(name, c.sys)
		}
	}
}

func rareCoverage(name string, sys sim.System) {
	key := result.Key{Metric: result.Loss}
	theory, err := validate.Predict(context.Background(), sys, validate.Options{})
	if err != nil {
		log.Fatal(err)
	}
	exact, found := theory.Rows.Find(result.Exact, key)
	if !found {
		log.Fatalf("%s has no exact loss", name)
	}
	began, covered, missing, sum, events := time.Now(), 0, 0, 0.0, 0.0
	for seed := 1; seed <= *rareSeeds; seed++ {
		res, err := sim.Run(context.Background(), sys, sim.Options{Seed: uint64(seed), Precision: 0.2, PrecisionOf: result.Loss})
		if err != nil {
			log.Fatal(err)
		}
		row, _ := res.Rows.Find(result.Simulation, key)
		sum, events = sum+row.Value, events+float64(res.Effort[0].Events)
		if !row.Low.Valid {
			missing++
		} else if row.Low.Value <= exact.Value && exact.Value <= row.High.Value {
			covered++
		}
	}
	runs := float64(*rareSeeds)
	fmt.Printf("%s: %.3g, covered %d of %d, %d with no interval, mean over exact %.3f, %.2g events and %.2g s a run\n",
		name, exact.Value, covered, *rareSeeds, missing, sum/runs/exact.Value, events/runs, time.Since(began).Seconds()/runs)
}
