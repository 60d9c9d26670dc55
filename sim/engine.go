package sim

import (
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
)

// Engine is a method of simulation. All estimate the same metrics.
type Engine string

// The engines.
const (
	// Auto picks the fastest engine that applies.
	Auto Engine = "auto"
	// Event keeps an event heap, and can simulate every system.
	Event Engine = "event"
	// Direct has no event list: under FIFO a job's end is known when it arrives. It
	// needs a policy that looks only at the servers that it draws. For one seed it
	// gives every job the same times as Event.
	Direct Engine = "direct"
	// Occupancy keeps only the counts of servers by cluster and length, so its
	// memory and speed do not depend on their number. It needs exponential sizes
	// and a policy to which the servers of a cluster are alike.
	Occupancy Engine = "occupancy"
)

// Where servers fit in the cache, or clusters are many, listing them is faster than counting.
const (
	mostListedForSpeed  = 200_000
	mostCountedClusters = 8
)

// chooseEngine returns the engine to use, or why the one asked for does not apply.
func (m *model) chooseEngine(opts *Options) (Engine, error) {
	engine, lacking := opts.Engine, ""
	direct, counted := m.directLacks(opts), m.occupancyLacks(opts)
	switch engine {
	case Auto:
		many := m.servers > mostListedForSpeed || direct != ""
		if counted == "" && (m.uniformizable() || many && len(m.Clusters) <= mostCountedClusters || m.servers > limit.ListedServers) {
			engine = Occupancy
		} else if engine = Event; direct == "" {
			engine = Direct
		}
	case Direct:
		lacking = direct
	case Occupancy:
		lacking = counted
	case Event:
	default:
		return "", fault.At("run.engine", "must be auto, event, direct or occupancy, not %q", engine)
	}
	if lacking != "" {
		return "", fault.At("run.engine", "%s does not apply: it needs %s", engine, lacking)
	}
	if engine != Occupancy && m.servers > limit.ListedServers {
		return "", m.tooManyServers()
	}
	return engine, nil
}

// fastLacks returns what both fast engines need and the system lacks, if anything.
func (m *model) fastLacks() string {
	switch {
	case m.Discipline != FIFO:
		return "the discipline fifo"
	case m.View != View{}:
		return "a policy that sees the true lengths, with no view"
	}
	return ""
}

func (m *model) directLacks(opts *Options) string {
	period := opts.Length
	if m.Transient != nil {
		period = m.Transient.Until
	}
	switch {
	case !m.sampled || m.sampling.All:
		return "the policy random, round-robin, sq, cbs or mds"
	case period > 0 && m.meanSize*slices.Max(m.pace) > 1e6*period:
		// It subtracts what lies beyond the period from whole stays, which would round to nothing.
		return "services that are at most a million times as long as the period"
	}
	return m.fastLacks()
}

func (m *model) occupancyLacks(opts *Options) string {
	switch {
	case !m.sampled || m.sampling.InTurn:
		return "the policy random, sq, jsq, cbs or mds"
	case m.Arrivals.Trace != nil:
		return "a rate, not a trace"
	case !m.exponential():
		return "exponential sizes"
	case opts.Observe != nil || opts.Paired:
		return "a run with no observer and no paired comparison, since it has no single jobs"
	}
	return m.fastLacks()
}

// plain reports whether the event engine can take its short path.
func (m *model) plain(observed bool) bool { return m.lengthsOnly && m.fastLacks() == "" && !observed }

func newEngine(kind Engine, c *core) (engine, error) {
	switch {
	case kind == Direct:
		return newDirectEngine(c), nil
	case kind == Occupancy:
		return newOccupancyEngine(c), nil
	case c.m.pool != nil:
		return newPoolEngine(c)
	case c.m.plain(c.observe != nil):
		return newPlainEngine(c)
	}
	return newFarmEngine(c)
}
