package policy

import (
	"cmp"
	"slices"
)

// Cluster is a set of equal servers.
type Cluster struct {
	Name    string // the group of its rows; "" means "cluster1", "cluster2", …
	Servers int
	Speed   float64 // zero means 1
	// Buffer is the most jobs that a server holds, those in service included.
	// A job that meets a full buffer is lost. Zero means no limit.
	Buffer int
	// Slots is how many jobs a server works on at once, each at its full speed. Under ps
	// all its n jobs are in service, and share min(n, Slots) × Speed. Zero means 1.
	Slots int
	// Throughput, if set, replaces min(n, Slots) as the total rate of the n jobs in
	// service, over Speed. They share it equally. It is for fifo and ps.
	Throughput Throughput
	// Weight is what weighted policies go by. Zero means the server's capacity; see also [NoWeight].
	Weight float64
}

// NoWeight is the [Cluster.Weight] of servers that take no new jobs, under any policy.
const NoWeight = -1

// Throughput is how the speed of a server depends on how many jobs it works on.
type Throughput interface {
	// Total returns the rate of n jobs together, over the server's speed, for n from
	// 1. It must be above 0, always the same, and safe to ask from several goroutines.
	Total(n int) float64
}

// ThroughputFunc makes a [Throughput] of a function. A cluster that holds one cannot be compared with ==.
type ThroughputFunc func(n int) float64

// Total implements [Throughput].
func (f ThroughputFunc) Total(n int) float64 { return f(n) }

// Capacity returns the work that one server does per unit time with all its slots in use.
func (c Cluster) Capacity() float64 {
	speed, slots := cmp.Or(c.Speed, 1), max(c.Slots, 1)
	if c.Throughput == nil {
		return speed * float64(slots)
	}
	return speed * c.Throughput.Total(slots)
}

// weight is the Weight with its default, for a farm that was not made by the simulator.
func (c Cluster) weight() float64 { return cmp.Or(c.Weight, c.Capacity()) }

// meanService returns the mean time that a job holds a slot, when all are in use.
func (f Farm) meanService() float64 {
	slots, capacity := 0.0, 0.0
	for _, c := range f.Clusters {
		slots += float64(c.Servers) * float64(max(c.Slots, 1))
		capacity += float64(c.Servers) * c.Capacity()
	}
	return f.MeanSize * (slots / capacity)
}

func (f Farm) equalWeights() bool {
	return !slices.ContainsFunc(f.Clusters, func(c Cluster) bool { return c.weight() != f.Clusters[0].weight() })
}
