// Package predicted is a discipline of your own: shortest predicted remaining time
// (Mitzenmacher, "Scheduling with Predictions and the Price of Misprediction").
package predicted

import (
	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim"
)

// Estimate is a guess at a job's size: exponential, with that size as its mean.
var Estimate = sim.Mark{Law: dist.Exponential{Mean: 1}, OfSize: true}

// Order serves the job whose estimate, less the work done, is least.
var Order = &policy.Order{
	Rank:       func(job policy.Job) float64 { return job.Marks[0] - job.Done },
	Preemptive: true,
	Dynamic:    true,
}

// Queue returns one server that goes by it.
func Queue(load float64) sim.System {
	return sim.System{
		Clusters: []sim.Cluster{{Servers: 1}}, Arrivals: sim.Arrivals{Load: load}, Policy: policy.Random{},
		Marks: []sim.Mark{Estimate}, Order: Order,
	}
}
