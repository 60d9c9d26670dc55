package engine

import (
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/sim/internal/core"
	"github.com/lbsim/lbsim/sim/internal/fast"
	"github.com/lbsim/lbsim/sim/internal/general"
)

// Kind is sim.Engine, which documents them.
type Kind string

// The engines. Event is the general loop, or the plain one where that applies.
const (
	Auto      Kind = "auto"
	Event     Kind = "event"
	Direct    Kind = "direct"
	Occupancy Kind = "occupancy"
)

// What each shortcut supports, beside model.Basics. The fast engines follow a
// picker's Sampling and never call it, so its other abilities cannot matter to them.
var (
	sampled = model.Features{
		model.Draws, model.Offers, model.Pieces, model.Claimed, model.Listener, model.WorkReader, model.Slots, model.Weights, model.ByWeight, model.HasKeys, model.Bursty,
	}
	directSupports    = model.Features{model.RoundRobin, model.GeneralSizes, model.Replay, model.Measures}
	occupancySupports = model.Features{model.JSQ, model.Throughput, model.Spill}
	plainSupports     = model.Features{
		model.Draws, model.Offers, model.RoundRobin, model.JSQ, model.JIQ, model.OwnPicker, model.Claimed, model.GeneralSizes, model.Replay,
		model.Weights, model.ByWeight, model.Bursty, model.Dispatchers, model.Refresh, model.Measures,
		model.LeastWork, model.WorkReader, model.PeakEWMA, model.Listener, model.Hash, model.HasKeys, model.JobReader,
		model.Slots, model.Throughput, model.Sharing, model.Smallest, model.LeastLeft, model.LeastDone,
	}
)

// Where servers fit in the cache, or clusters are many, listing them is faster than counting.
const (
	mostListedForSpeed  = 200_000
	mostCountedClusters = 8
)

// Wish is what a run asks of its engine.
type Wish struct {
	Kind       Kind
	SingleJobs bool    // for an observer or a paired comparison
	Period     float64 // the measured time, if it is known
}

// Choose returns the engine to use, or why the one asked for does not apply.
func Choose(m *model.Model, wish Wish) (Kind, error) {
	lacks := map[Kind]string{Event: "", Direct: directLacks(m, wish), Occupancy: occupancyLacks(m, wish)}
	kind := wish.Kind
	if kind == Auto {
		kind = fastest(m, lacks[Direct] == "", lacks[Occupancy] == "" && drawsPlainly(m.Size))
	}
	lacking, known := lacks[kind]
	switch {
	case !known:
		return "", fault.At("run.engine", "must be auto, event, direct or occupancy, not %q", kind)
	case lacking != "":
		return "", fault.At("run.engine", "%s does not apply: it needs %s", kind, lacking)
	case kind != Occupancy && m.Servers > limit.ListedServers:
		return "", m.TooManyServers()
	}
	return kind, nil
}

func fastest(m *model.Model, direct, occupancy bool) Kind {
	countingPays := (m.Servers > mostListedForSpeed || !direct) && len(m.Clusters) <= mostCountedClusters
	// With a throughput it gives no percentiles, so it is the last resort.
	countingPays = countingPays && !m.Features.Has(model.Throughput)
	switch {
	case occupancy && (fast.Uniformizable(m) || countingPays || m.Servers > limit.ListedServers):
		return Occupancy
	case direct:
		return Direct
	}
	return Event
}

// drawsPlainly reports whether a law says that it is one exponential phase, and draws
// as dist.Exponential does. Occupancy never calls Sample, so it must not be picked
// unasked for a user's law that embeds that one and draws in a way of its own.
func drawsPlainly(law dist.Distribution) bool {
	defer fault.Blame("size", law)
	phased, ok := law.(dist.PhaseType)
	if !ok || len(phased.Chain()) != 1 {
		return false
	}
	var own, plain [16]float64
	dist.Fill(own[:], law, dist.NewStream(0, 0, dist.Sizes))
	dist.Fill(plain[:], dist.Exponential{Mean: law.Moment(1)}, dist.NewStream(0, 0, dist.Sizes))
	return own == plain
}

// fastLacks returns what a fast engine needs and the system lacks, if anything.
func fastLacks(m *model.Model, supports model.Features) string {
	has := m.Features
	switch rest := has.Beyond(model.Basics, sampled, supports); {
	case rest != nil:
		return rest.Without()
	case has.Has(model.Pieces) && has.Has(model.Slots, model.Throughput):
		return "whole jobs, where servers have slots or a throughput"
	case has.Has(model.ByWeight) && !has.Has(model.Draws):
		return "round-robin or jsq with no policy.weighted"
	}
	return ""
}

func directLacks(m *model.Model, wish Wish) string {
	if lacking := fastLacks(m, directSupports); lacking != "" {
		return lacking
	}
	if wish.Period > 0 && m.MeanSize*slices.Max(m.TimePerSize) > 1e6*wish.Period {
		// It subtracts what lies beyond the period from whole stays, which would round to nothing.
		return "services that are at most a million times as long as the period"
	}
	return ""
}

func occupancyLacks(m *model.Model, wish Wish) string {
	if lacking := fastLacks(m, occupancySupports); lacking != "" {
		return lacking
	}
	if wish.SingleJobs {
		return "a run with no observer and no paired comparison, since it has no single jobs"
	}
	return ""
}

// isPlain reports whether the event engine can take the plain loop.
func isPlain(m *model.Model, observed bool) bool {
	return !observed && m.Features.Beyond(model.Basics, plainSupports) == nil && (!fast.HasPlainLines(m) || !tiesMatter(m))
}

// tiesMatter reports whether services may end together, under a picker that can tell in which order.
// An agenda's order is not a calendar's, so an observer would change the figures of a seed.
func tiesMatter(m *model.Model) bool {
	if m.Features.Has(model.Draws, model.Offers, model.RoundRobin) && !m.Features.Has(model.Claimed) {
		return false
	}
	switch m.Size.(type) {
	case dist.Deterministic, *dist.Empirical:
		return true
	}
	return m.Features.Has(model.Replay)
}

func newLoop(kind Kind, c *core.Core, shortcuts bool) (core.Loop, error) {
	switch {
	case kind == Direct:
		return fast.NewDirect(c, shortcuts), nil
	case kind == Occupancy:
		return fast.NewOccupancy(c, shortcuts), nil
	case shortcuts && isPlain(c.Model, c.Observe != nil):
		return fast.NewPlain(c)
	}
	return general.New(c, shortcuts)
}
