package main

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

const (
	answerServers = 100
	precision     = 0.001
)

// answer returns the seconds that one core takes to reach the precision, and the simulated
// time, without warm-ups, that would just have reached it. Each is the median of five seeds.
func answer(controls bool) (seconds, needed float64) {
	sys := sim.System{Clusters: []sim.Cluster{{Servers: answerServers}}, Arrivals: sim.Arrivals{Load: load}, Policy: policy.SQ{}}
	var took, times []float64
	for seed := range uint64(5) {
		began := time.Now()
		res, err := sim.Run(context.Background(), sys, sim.Options{Seed: seed + 1, Precision: precision, Workers: 1, NoControls: !controls})
		if err != nil {
			log.Fatal(err)
		}
		took = append(took, time.Since(began).Seconds())
		row, _ := res.Rows.Find(result.Simulation, result.Key{Metric: result.Response})
		spare := (row.High.Value - row.Value) / row.Value / precision
		times = append(times, float64(res.Effort[0].Arrived)/(load*answerServers)*spare*spare)
	}
	return median(took), median(times)
}

// timeToAnswer prints how long each simulator takes for a narrow interval on the mean response. The
// other two would take too long, so their pace is multiplied by the time that a plain mean needs.
func timeToAnswer(python string) {
	controlled, _ := answer(true)
	uncontrolled, needed := answer(false)
	const until = 20_000
	fmt.Printf("\nseconds to ±%g%% on the mean response of %d servers\n", 100*precision, answerServers)
	fmt.Printf("%-28s %8.3g\n", "lbsim", controlled)
	fmt.Printf("%-28s %8.3g\n", "lbsim, no control variates", uncontrolled)
	fmt.Printf("%-28s %8.3g\n", "plain Go, from its pace", needed*timed(until, func() float64 { return plain(answerServers, until) }).pace)
	if t, err := simpy(python, answerServers); err == nil {
		fmt.Printf("%-28s %8.0f\n", "SimPy, from its pace", needed*t.pace)
	}
}
