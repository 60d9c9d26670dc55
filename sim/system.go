// Package sim simulates load balancing over a farm of servers, and estimates how
// it performs, with 95% intervals.
//
// Describe the farm and the question in a [System], and call [Run]. A queue's
// length always counts the job in service, and the tail at level n is the share
// of servers with at least n jobs.
//
// The same system, options, build and kind of machine give the same result,
// whatever the number of workers.
package sim

import "github.com/lbsim/lbsim/system"

// System is a [system.System], which documents the fields, with the methods that need it checked.
type System system.System

type (
	// Arrivals is [system.Arrivals].
	Arrivals = system.Arrivals
	// Bursts is [system.Bursts].
	Bursts = system.Bursts
	// Autoscale is [system.Autoscale].
	Autoscale = system.Autoscale
	// Call is [system.Call].
	Call = system.Call
	// Mark is [system.Mark].
	Mark = system.Mark
	// Service is [system.Service].
	Service = system.Service
	// Cache is [system.Cache].
	Cache = system.Cache
	// Client is [system.Client].
	Client = system.Client
	// Cluster is [system.Cluster].
	Cluster = system.Cluster
	// Discipline is [system.Discipline].
	Discipline = system.Discipline
	// Eject is [system.Eject].
	Eject = system.Eject
	// Incident is [system.Incident].
	Incident = system.Incident
	// Keys is [system.Keys].
	Keys = system.Keys
	// Measure is [system.Measure].
	Measure = system.Measure
	// Trace is [system.Trace].
	Trace = system.Trace
	// Transient is [system.Transient].
	Transient = system.Transient
	// Users is [system.Users].
	Users = system.Users
	// View is [system.View].
	View = system.View
)

// The values of a [system.Discipline].
const (
	FIFO       = system.FIFO
	PS         = system.PS
	Priority   = system.Priority
	Preemptive = system.Preemptive
	LIFO       = system.LIFO
	SJF        = system.SJF
	SRPT       = system.SRPT
	LAS        = system.LAS
)

// TrueLengths is [system.TrueLengths].
const TrueLengths = system.TrueLengths

// Servers returns the number of servers in all clusters.
func (s System) Servers() int {
	n := 0
	for _, c := range s.Clusters {
		n += c.Servers
	}
	return n
}
