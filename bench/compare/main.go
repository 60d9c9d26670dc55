// Command compare times lbsim's engines beside a plain Go simulator and SimPy, on
// the same work in one run, and prints their ratios. The work is SQ(2) at load 0.9
// from empty, on one core. lbsim measures every metric, and the others only the mean queue.
// It then prints the time that each takes to reach a narrow interval.
package main

import (
	"context"
	_ "embed"
	"flag"
	"fmt"
	"log"
	"math"
	"os/exec"
	"slices"
	"time"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

const load = 0.9

//go:embed supermarket.py
var simpyProgram string

// timing is one run: its seconds for each unit of simulated time, and its mean queue.
type timing struct{ pace, queue float64 }

func timed(until float64, run func() float64) timing {
	began := time.Now()
	queue := run()
	return timing{time.Since(began).Seconds() / until, queue}
}

func engine(kind sim.Engine, servers int, until float64) timing {
	sys := sim.System{
		Clusters: []sim.Cluster{{Servers: servers}}, Arrivals: sim.Arrivals{Load: load}, Policy: policy.SQ{}, Transient: &sim.Transient{Until: until},
	}
	return timed(until, func() float64 {
		res, err := sim.Run(context.Background(), sys, sim.Options{Replications: 1, Engine: kind})
		if err != nil {
			log.Fatal(err)
		}
		row, _ := res.Rows.Find(result.Simulation, result.Key{Metric: result.Queue})
		return row.Value
	})
}

// simpy runs a shorter period, and leaves out the start of the interpreter.
func simpy(python string, servers int) (t timing, err error) {
	until := 150_000 / float64(servers)
	out, err := exec.Command(python, "-c", simpyProgram, fmt.Sprint(servers), fmt.Sprint(load), fmt.Sprint(until)).Output()
	if err == nil {
		_, err = fmt.Sscan(string(out), &t.pace, &t.queue)
	}
	return timing{t.pace / until, t.queue}, err
}

func main() {
	rounds := flag.Int("rounds", 3, "the rounds of which the median is taken")
	python := flag.String("python", "python3", "an `interpreter` that has SimPy")
	flag.Parse()
	fmt.Printf("%-8s %-10s %15s %15s %11s\n", "servers", "simulator", "jobs a second", "against plain", "mean queue")
	for _, servers := range []int{1000, 100_000} {
		until := 5e6 / float64(servers)
		names := []string{"plain Go", "event", "direct", "occupancy", "SimPy"}
		runs := make([][]timing, len(names))
		for range max(1, *rounds) {
			runs[0] = append(runs[0], timed(until, func() float64 { return plain(servers, until) }))
			for i, name := range names[1:4] {
				t := engine(sim.Engine(name), servers, until)
				if runs[i+1] = append(runs[i+1], t); math.Abs(t.queue/runs[0][0].queue-1) > 0.03 {
					log.Fatalf("%s has a mean queue of %v, and plain Go %v", name, t.queue, runs[0][0].queue)
				}
			}
			if servers == 1000 {
				if t, err := simpy(*python, servers); err == nil {
					runs[4] = append(runs[4], t)
				}
			}
		}
		for i, name := range names {
			var paces, ratios []float64
			for round, t := range runs[i] {
				paces, ratios = append(paces, t.pace), append(ratios, runs[0][round].pace/t.pace)
			}
			if paces != nil {
				fmt.Printf("%-8d %-10s %15.3g %15.3g %11.3f\n", servers, name, load*float64(servers)/median(paces), median(ratios), runs[i][0].queue)
			} else if servers == 1000 {
				fmt.Printf("(SimPy is skipped: %s cannot run it. Debian has it as python3-simpy3, and conda-forge as simpy.)\n", *python)
			}
		}
	}
	timeToAnswer(*python)
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
