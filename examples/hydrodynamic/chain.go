package main

import (
	"fmt"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/examples/internal/study"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// chain runs the stages as services that call each other, as Figure 8 of the paper on cost-based scheduling draws them.
func chain(s study.Study) {
	const stages, load = 3, 0.8
	opts := sim.Options{Seed: 1, Replications: s.Size(20, 3), Warmup: 300, Length: float64(s.Size(500, 50))}
	response := func(rows result.Rows, method result.Method) string {
		at := study.Point(0, rows, method, result.Key{Metric: result.Response})
		if at.High > at.Low {
			return fmt.Sprintf("%.3f ± %.3f", at.Y, at.High-at.Y)
		}
		return fmt.Sprintf("%.3f", at.Y)
	}
	one := stagedFarms[0].at(load, stages)
	standIn := one
	standIn.Size = dist.Exponential{}
	s.Table("pde-chain", "The mean response of three stages under SQ(2).", [][]string{
		{"The chain", "Mean response"},
		{"An exponential stand-in, in the limit", response(limitOf(standIn), result.Fluid)},
		{"One server of three stages, in the limit", response(limitOf(one), result.Fluid)},
		{"Three services, with one job in a chain at a time", response(study.Simulate(chainOf(stages, load, false), opts), result.Simulation)},
		{"Three services as a pipeline, routed at random", response(study.Simulate(chainOf(stages, load, true), opts), result.Simulation)},
	})
}

// chainOf returns 1,000 chains. Unless they are pipelined, a job holds its first server to the
// end, so a later stage always has a server free.
func chainOf(stages int, load float64, pipelined bool) sim.System {
	all := make([]sim.Service, stages)
	for i := range all {
		all[i] = sim.Service{
			Name: fmt.Sprint("stage", i+1), Clusters: []sim.Cluster{{Servers: 1000}},
			Size: dist.Exponential{Mean: 1 / float64(stages)}, Policy: policy.SQ{},
		}
		if i > 0 && !pipelined {
			all[i].Policy = policy.JSQ{}
		}
		if i > 0 {
			all[i-1].Calls, all[i-1].NonBlocking = []sim.Call{{To: all[i].Name}}, pipelined
		}
		if pipelined { // a length would count the jobs that have gone on
			all[i].Policy = policy.Random{}
		}
	}
	top := sim.System(all[0])
	top.Arrivals.Rate, top.Services = 1000*load, all[1:]
	return top
}
