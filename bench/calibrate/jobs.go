package main

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

func truth(metric result.Metric, group string, value float64) result.Row {
	return result.Row{Key: result.Key{Metric: metric, Group: group}, Value: value}
}

// classes takes the truth from Cobham's formula. The urgent class is a tenth of the jobs.
func classes() {
	const load = 0.6
	sys := farm(2, load, policy.Random{})
	sys.Discipline, sys.Classes = sim.Priority, []policy.Class{{Name: "urgent", Share: 1}, {Name: "bulk", Share: 9}}
	urgent := load / (1 - load/10)
	coverageOf("two priorities at load 0.6", sys, result.Rows{
		truth(result.Response, "urgent", 1+urgent), truth(result.Wait, "urgent", urgent), truth(result.Response, "bulk", 1+urgent/(1-load)),
	})
}

// slowdown uses that under FIFO a job's wait does not depend on its own size.
func slowdown() {
	const load = 0.6
	sys := farm(2, load, policy.Random{})
	sys.Size, sys.Measure.Slowdown = dist.Uniform{Min: 0.1, Max: 1.9}, true
	wait := load * sys.Size.Moment(2) / (2 * (1 - load))
	coverageOf("slowdown of uniform sizes at load 0.6", sys, result.Rows{truth(result.Slowdown, result.All, 1+wait*math.Log(19)/1.8)})
}

// window takes the truth from the chain of one server that holds two jobs, as it fills from empty.
func window() {
	sys := farm(20, 1, policy.Random{})
	sys.Clusters[0].Buffer, sys.Transient = 2, &sim.Transient{Until: 10}
	sys.Measure = sim.Measure{Window: 1, Over: []float64{2}, Percentiles: []float64{95}}
	// The chances of finding 0 and 1 jobs, over the second window. The chain's rates of decay are 1 and 3.
	idle := quad.Fixed(func(t float64) float64 { return 1./3 + math.Exp(-t)/2 + math.Exp(-3*t)/6 }, 1, 2, 10, nil, 0)
	one := quad.Fixed(func(t float64) float64 { return 1./3 - math.Exp(-3*t)/3 }, 1, 2, 10, nil, 0)
	waits := one / (idle + one)
	over := truth(result.ResponseOver, result.All, math.Exp(-2)*(1+2*waits))
	over.Threshold = result.Some(2)
	truths := result.Rows{
		truth(result.Loss, result.All, 1-idle-one), truth(result.Response, result.All, 1+waits), truth("wait_p95", result.All, math.Log(waits/0.05)), over,
	}
	for i := range truths {
		truths[i].Time = result.Some(2)
	}
	coverageOf("the second window of a farm that fills", sys, truths)
}
