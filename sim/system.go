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
