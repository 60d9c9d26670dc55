// Package model is a checked system: its defaults, what every replication derives
// from it, the features that it uses, and whether it can keep up.
package model

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/system"
)

// Model is a checked System with what follows from it. Replications share it, and only read it.
type Model struct {
	system.System
	Features Features

	Servers          int       // under autoscaling, the most that there can be
	Initial          int       // then those at time 0; else 0
	First            []int     // the first server of each cluster, and then the number of servers
	TimePerSize      []float64 // of each cluster: 1/speed
	Room             []int     // of each cluster: its buffer, or the largest int
	Capacity         float64   // of all servers together
	AllSlots         float64
	totalWeight      float64
	statesWeights    bool
	BufferedClusters int
	Shut             []bool          // by cluster: its weight is 0; nil if none is
	ClusterTable     func() []uint16 // server to cluster; nil for one cluster

	Law         dist.Distribution // of the sizes of all jobs together, unless a trace has them
	ClassSized  bool              // some class has a law of its own
	MeanSize    float64
	Exponential bool // sizes have the exponential law
	Poisson     bool // and so have the gaps between arrivals

	BatchJobs []int     // the possible batches
	BatchUpTo []float64 // their cumulated chances
	MeanBatch float64

	KeysUpTo func() []float64 // the cumulated chances of the keys that are drawn

	ClassesUpTo []float64 // the cumulated shares of the classes outside a pool
	Priorities  []int     // of each of them

	StartGroups  [][]Group // by cluster; nil for a farm that is given no start
	StartJobs    float64   // in the whole farm
	LongestStart int
	MixedStart   bool // some cluster has several lengths

	Changes []Change // in order of time

	trueLengths bool // the view asks for them

	Routing
	Network
}

// New checks a system. An error names the setting as a scenario file does.
func New(sys system.System) (m *Model, err error) {
	m = &Model{System: sys}
	if sys.Calls != nil && sys.Arrivals.Load != 0 {
		return nil, fault.At("arrivals.load", "has no one meaning with calls, since each service has its own: give a rate")
	}
	defer fault.Catch(&err, "calls", sys.Calls)
	if err := m.derive(); err != nil {
		return nil, err
	}
	return m, m.deriveServices()
}

// derive checks one farm, and works out what follows from it.
func (m *Model) derive() (err error) {
	defer fault.Catch(&err, "policy", m.Policy)
	if err := cmp.Or(m.resolveClusters(), m.resolveService(), checkArrivals(m.Arrivals)); err != nil {
		return err
	}
	// A picker is told the mean size, which depends on the classes, and a pool's classes come from its picker.
	for _, step := range []func() error{
		m.resolveAutoscale, m.resolveTransient, m.deriveServers, m.resolveView, m.resolveEject, m.checkShedding, m.deriveSizes, m.resolveClasses, m.deriveClassSizes,
		m.deriveRouting, m.deriveArrivals, m.checkMeasure, m.checkClient, m.deriveIncidents, m.checkTimes,
	} {
		if err := step(); err != nil {
			return err
		}
	}
	m.deriveStart()
	m.Features = m.listFeatures()
	if err := m.deriveUsers(); err != nil {
		return err
	}
	return m.checkCombinations()
}

func (m *Model) deriveSizes() error {
	m.Law = m.Size
	defer fault.Blame("size", m.Size)
	if !m.TraceSized() {
		m.MeanSize, m.Exponential = m.Size.Moment(1), dist.IsExponential(m.Size)
		return nil
	}
	sizes, total := m.Arrivals.Trace.Sizes, 0.0
	for _, size := range sizes {
		total += size
	}
	m.MeanSize = total / float64(len(sizes))
	return nil
}

func (m *Model) deriveArrivals() error {
	a := &m.Arrivals
	defer fault.Blame("arrivals.gaps", a.Gaps)
	m.Poisson = a.Trace == nil && a.Users == nil && a.Bursts == nil && (a.Gaps == nil || dist.IsExponential(a.Gaps))
	m.MeanBatch = 1
	if a.Batch != nil {
		total, jobs := 0.0, 0.0
		m.BatchJobs = slices.Sorted(maps.Keys(a.Batch))
		for _, n := range m.BatchJobs {
			total += a.Batch[n]
			m.BatchUpTo = append(m.BatchUpTo, total)
		}
		for i, n := range m.BatchJobs {
			m.BatchUpTo[i] /= total
			jobs += float64(n) * (a.Batch[n] / total)
		}
		m.MeanBatch = jobs
	}
	m.KeysUpTo = sync.OnceValue(func() []float64 { return cumulatedKeys(a.Keys) })
	if a.Load != 0 {
		a.Load, a.Rate = 0, a.Load*m.Capacity/(m.MeanSize*m.MeanBatch)
		a.Rate *= float64(cmp.Or(m.Initial, m.Servers)) / float64(m.Servers)
	}
	return nil
}

// Steady reports whether the question is about the steady state.
func (m *Model) Steady() bool { return m.Transient == nil && m.Arrivals.Trace == nil }

// FixedGaps reports whether arrivals come by the clock.
func (m *Model) FixedGaps() bool {
	_, fixed := m.Arrivals.Gaps.(dist.Deterministic)
	return fixed
}

// TraceSized reports whether sizes are recorded, and not drawn.
func (m *Model) TraceSized() bool { return m.Arrivals.Trace != nil && m.Arrivals.Trace.Sizes != nil }

// Load returns the offered work over the capacity.
func (m *Model) Load() float64 { return m.Arrivals.Rate * m.MeanBatch * m.MeanSize / m.Capacity }

// ServiceRate returns the jobs, or pieces, that a server of a cluster ends per unit time at a throughput of 1.
func (m *Model) ServiceRate(cluster int) float64 {
	return m.Clusters[cluster].Speed * float64(m.Need) / m.MeanSize
}

// Parts returns the names under which jobs are tallied apart: none if they are
// tallied together.
func (m *Model) Parts() (names []string) {
	switch {
	case m.Pool != nil:
		for _, c := range m.Pool.Classes {
			names = append(names, c.Name)
		}
	case !m.Splits && len(m.Clusters) > 1:
		for _, c := range m.Clusters {
			names = append(names, c.Name)
		}
	}
	return names
}

// EventsPerArrival estimates the work that one arrival brings.
func (m *Model) EventsPerArrival() float64 {
	if m.Pool != nil {
		return 2 + m.burstsPerArrival() + m.Pool.Interruptions*m.Inflation()
	}
	// Many draws cost more than the job itself: about an event for every eight.
	draws := 0
	if m.Sampling.Draws > 1 || m.Sampling.ClusterDraws != nil {
		draws = m.Router(nil).Width()
	}
	steps := 1.0 // of each piece
	if m.Delay != nil {
		steps += 2
	}
	if m.Holds {
		steps++
	}
	if m.Busy < 1 {
		steps++
	}
	steps += float64(len(m.Steps))
	for _, t := range m.Tiers {
		steps += t.Visits * t.EventsPerArrival()
	}
	return 1 + m.burstsPerArrival() + m.MeanBatch*float64(m.Pieces)*steps + float64(draws/8)
}

// withVirtualWait are the features that the virtual wait goes with, beyond the basic ones.
var withVirtualWait = Features{Draws, Weights, HasKeys, GeneralSizes, Bursty, Measures, Classes, ClassSizes, Replay, Outside, Claimed, Listener, JobReader}

// HasVirtualWait reports whether snapshots measure the virtual wait.
func (m *Model) HasVirtualWait() bool {
	return m.Features.Has(Draws) && m.Features.Beyond(Basics, withVirtualWait) == nil
}

func cumulatedKeys(k system.Keys) []float64 {
	upTo, total := make([]float64, k.Count), 0.0
	for i := range upTo {
		total += math.Pow(float64(i+1), -k.Zipf)
		upTo[i] = total
	}
	for i := range upTo {
		upTo[i] /= total
	}
	return upTo
}

// Loses reports whether jobs can be lost.
func (m *Model) Loses() bool { return m.LosesAtServers() || m.Holds && m.LineRoom < math.MaxInt }

// LosesAtServers reports whether jobs that were sent to a server can be lost.
func (m *Model) LosesAtServers() bool {
	return m.BufferedClusters > 0 || m.Client != nil || m.GoesDown() || m.drains() || m.callsFail || m.MaxWait > 0 || !m.Features.Within(lossless)
}

// MeanDelay returns the network's mean time for one way.
func (m *Model) MeanDelay() float64 {
	if m.Delay == nil {
		return 0
	}
	return m.Delay.Moment(1)
}

// burstsPerArrival returns the changes of state for each arrival.
func (m *Model) burstsPerArrival() float64 {
	b := m.Arrivals.Bursts
	if b == nil {
		return 0
	}
	return float64(len(b.Stays)) / (floats.Sum(b.Stays) * m.Arrivals.Rate)
}
