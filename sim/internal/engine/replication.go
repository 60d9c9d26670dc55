// Package engine runs one replication of a model.
//
// The general loop has every feature. The plain, direct and occupancy loops are
// shortcuts for systems that use few; choose.go says which. All take their jobs from
// one source, and leave the same summary.
//
// What a user's code does wrong ends a replication with a panic, so whoever drives
// one defers fault.Catch.
package engine

import (
	"cmp"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/sim/internal/estimate"
	"github.com/lbsim/lbsim/sim/internal/lists"
)

// Setup is what a replication is made from.
type Setup struct {
	Model   *model.Model
	Inputs  *InputLaws // may be nil, and then the summary has no inputs
	Kind    Kind
	Horizon float64 // about the time at which it will end
	Stream  func(dist.Purpose) *dist.Stream
	Observe func(Job) // may be nil
	// Poll is asked now and then whether to go on, with the simulated time and the
	// memory that the replication has taken since time 0.
	Poll func(now float64, backlogBytes, snapshotBytes int64) error
	// NoShortcuts keeps an engine to its most general code, for tests and benchmarks.
	NoShortcuts bool
}

// Window is the stretch of a replication that is measured.
type Window struct{ Warmup, Length float64 }

// Replication is one run in progress.
type Replication struct {
	loop          loop
	core          *core
	snapshotBytes int64
	inputsAtOpen  estimate.Inputs
}

// New sets up a replication at time 0.
func New(s Setup) (*Replication, error) {
	c := newCore(s)
	l, err := newLoop(s, c)
	if err != nil {
		return nil, err
	}
	r, atStart := &Replication{loop: l, core: c}, l.backlog()
	c.src.poll = func(now float64) error {
		return cmp.Or(l.policyErr(), s.Poll(now, l.backlog()-atStart+c.levelBytes(), r.snapshotBytes))
	}
	return r, nil
}

// Open begins to measure at the current time.
func (r *Replication) Open() {
	r.loop.open()
	r.inputsAtOpen = r.core.src.inputs()
}

// Advance moves on to a time.
func (r *Replication) Advance(until float64) error {
	r.loop.advance(until)
	r.core.src.fail(r.loop.policyErr())
	return r.core.src.err
}

// Areas returns, by cluster and then for the balancer's line, the integral of the number of jobs since Open.
func (r *Replication) Areas() (areas []float64) {
	_, byLevel := r.loop.census()
	for _, levels := range byLevel {
		areas = append(areas, lists.Sum(levels))
	}
	return append(areas, r.core.held.Area(1, r.core.now))
}

// Lost returns the jobs lost since Open.
func (r *Replication) Lost() (lost int64) {
	for i := range r.core.tallies {
		lost += r.core.tallies[i].Lost
	}
	return lost
}

// Events returns the events so far.
func (r *Replication) Events() int64 { return r.core.events }

// Measure runs a new replication through, and sums it up. A trace has a window of its own.
func (r *Replication) Measure(w Window) (*estimate.Summary, error) {
	c, out := r.core, &estimate.Summary{Span: w.Length}
	firstHalf := 0.0
	// After an error nothing more arrives, so the steps that follow it end at once.
	switch {
	case c.m.Transient != nil:
		r.Open()
		readings := c.m.RelaxationTimes()
		for _, at := range c.m.Transient.At {
			r.readWaits(out, readings, at)
			if err := r.snapshot(out, at); err != nil {
				return nil, err
			}
		}
		r.readWaits(out, readings, w.Length)
		r.loop.advance(w.Length)
	case c.m.Arrivals.Trace != nil:
		r.loop.advance(c.m.Arrivals.Trace.Times[0])
		r.Open()
		r.loop.advance(never)
	default:
		r.loop.advance(w.Warmup)
		r.Open()
		r.loop.advance(w.Warmup + w.Length/2)
		firstHalf = lists.Sum(r.Areas())
		r.loop.advance(w.Warmup + w.Length)
	}
	_, out.Area = r.loop.census()
	out.Held = c.held.Area(1, c.now)
	inputs := c.src.inputs().Since(r.inputsAtOpen) // before the jobs that arrive while the measured ones end
	r.loop.finish()
	if counted, ok := r.loop.(*occupancyLoop); ok {
		counted.ownInputs(inputs)
	}
	if c.src.ledger.laws != nil {
		out.Inputs = inputs
	}
	if c.m.Steady() {
		out.Drift = (lists.Sum(out.Area...) + out.Held - 2*firstHalf) / (w.Length / 2)
	} else if c.m.Transient == nil {
		out.Span = c.lastEnd - c.m.Arrivals.Trace.Times[0]
	}
	out.Jobs, out.Empty, out.Events = c.tallies, c.empty, c.events
	out.Idle, out.Positions = c.idle, c.byPosition
	if c.breakdown != nil {
		out.Classes, out.Windows = c.breakdown.classes, c.breakdown.windows
	}
	c.src.check(c.now)
	return out, c.src.err
}

// readWaits reads the virtual wait at those of the times that are still due, up to some time.
func (r *Replication) readWaits(out *estimate.Summary, times []float64, upTo float64) {
	work := r.loop.work
	// Work that is drawn anew for each reading would make the curve jagged, and so cross early.
	if counted, ok := r.loop.(interface{ meanWork() [][]float64 }); ok {
		work = counted.meanWork
	}
	for _, at := range times[len(out.Readings):] {
		if at > upTo {
			return
		}
		r.loop.advance(at)
		count, _ := r.loop.census()
		out.Readings = append(out.Readings, virtualWait(r.core.m, count, work()))
	}
}

func (r *Replication) snapshot(out *estimate.Summary, at float64) error {
	r.loop.advance(at)
	count, _ := r.loop.census()
	shot := estimate.Snapshot{Count: count, Held: r.core.held.Count(1)}
	if m := r.core.m; m.HasVirtualWait() {
		shot.VirtualWait = virtualWait(m, count, r.loop.work())
	}
	for c, levels := range count {
		for len(levels) > 0 && levels[len(levels)-1] == 0 {
			levels = levels[:len(levels)-1]
		}
		count[c] = levels
		r.snapshotBytes += int64(len(levels)) * BytesPerFigure
	}
	out.Snapshots = append(out.Snapshots, shot)
	r.core.src.check(at)
	return r.core.src.err
}
