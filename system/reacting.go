package system

import (
	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/policy"
)

// Autoscale changes the number of servers of a farm of one cluster. The stated number is that at
// time 0, and a load is of those. The newest leave first, and are gone when they are empty.
type Autoscale struct {
	Scaler   policy.Scaler // such as [policy.HPA]
	Min, Max int           // a Min of zero means 1
	Every    float64       // the time between its steps; zero means 15
	Startup  float64       // the time until a new server is ready
}

// Service is a farm whose jobs are the calls of others. It has a Name, and no Arrivals,
// Classes, Transient, Measure or Services of its own. Its Client is how its callers behave.
type Service = System

// Call is a step that an attempt takes after its own work. Set exactly one of To and Wait.
type Call struct {
	// To names the service to which it sends Fanout jobs at once, each with the caller's key. Zero means 1.
	To     string
	Fanout int
	// Need is how many must succeed; zero means all. If too many are lost for that, the attempt fails as a
	// refusal does. Jobs that are no longer needed run on.
	Need int
	// Wait is a time that it only waits.
	Wait dist.Distribution
	// Chance is that of taking the step; zero means always.
	Chance float64
}

// Callers is the [View.Dispatchers] that gives each server that calls a service a dispatcher of its own, as a sidecar is.
const Callers = -2
