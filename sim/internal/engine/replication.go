// Package engine runs one replication of a model.
//
// It chooses between the general loop and the fast ones, and drives the one chosen.
// All take their jobs from one source, and leave the same summary.
//
// What a user's code does wrong ends a replication with a panic, so whoever drives
// one defers fault.Catch.
package engine

import (
	"cmp"

	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/sim/internal/agenda"
	"github.com/lbsim/lbsim/sim/internal/core"
	"github.com/lbsim/lbsim/sim/internal/estimate"
	"github.com/lbsim/lbsim/sim/internal/fast"
)

// Window is the stretch of a replication that is measured.
type Window struct{ Warmup, Length float64 }

// Replication is one run in progress.
type Replication struct {
	loop          core.Loop
	core          *core.Core
	snapshotBytes int64
	inputsAtOpen  estimate.Inputs
	firstHalf     float64 // the integral of the jobs over that of a steady window
}

// New sets up a replication at time 0.
func New(kind Kind, s core.Setup) (*Replication, error) {
	c := core.New(s)
	l, err := newLoop(kind, c, !s.NoShortcuts)
	if err != nil {
		return nil, err
	}
	r, atStart := &Replication{loop: l, core: c}, l.Backlog()
	c.Source.Poll = func(now float64) error {
		return cmp.Or(l.PolicyErr(), s.Poll(now, l.Backlog()-atStart+c.LevelBytes(), r.snapshotBytes))
	}
	return r, nil
}

// Open begins to measure at the current time.
func (r *Replication) Open() {
	r.loop.Open()
	r.inputsAtOpen = r.core.Source.Inputs()
}

// Advance moves on to a time.
func (r *Replication) Advance(until float64) error {
	r.loop.Advance(until)
	r.core.Source.Fail(r.loop.PolicyErr())
	return r.core.Source.Err
}

// Areas returns, by cluster then for the balancer's line, and then for each service, the integral of the number of jobs since Open.
func (r *Replication) Areas() (areas []float64) {
	_, byLevel := r.loop.Census()
	for _, levels := range byLevel {
		areas = append(areas, lists.Sum(levels))
	}
	areas = append(areas, r.core.Held.Area(1, r.core.Now))
	for _, c := range r.core.Services {
		_, byLevel := c.Census()
		areas = append(areas, lists.Sum(byLevel...)+c.Held.Area(1, c.Now))
	}
	return areas
}

// Lost returns the jobs lost since Open.
func (r *Replication) Lost() (lost int64) {
	for i := range r.core.Tallies {
		lost += r.core.Tallies[i].Lost
	}
	return lost
}

// Events returns the events so far.
func (r *Replication) Events() int64 { return r.core.Events }

// Measure runs a new replication through, and sums it up. A trace has a window of its own.
func (r *Replication) Measure(w Window) (*estimate.Summary, error) {
	c, out := r.core, &estimate.Summary{Span: w.Length}
	for range c.Services {
		out.Services = append(out.Services, new(estimate.Summary))
	}
	// After an error nothing more arrives, so the steps that follow it end at once.
	switch {
	case c.Model.Transient != nil:
		r.Open()
		readings := c.Model.RelaxationTimes()
		for _, at := range c.Model.Transient.At {
			r.readWaits(out, readings, at)
			if err := r.snapshot(out, at); err != nil {
				return nil, err
			}
		}
		r.readWaits(out, readings, w.Length)
		r.loop.Advance(w.Length)
	case c.Model.Arrivals.Trace != nil:
		first, _ := c.Model.TraceSpan()
		r.loop.Advance(first)
		r.Open()
		for _, at := range c.Model.SnapshotTimes() {
			if err := r.snapshot(out, at); err != nil {
				return nil, err
			}
		}
		r.loop.Advance(agenda.Never)
	default:
		runSteady([]*Replication{r}, w)
	}
	return r.sumUp(out)
}

// MeasureTogether is Measure for each of some new replications of one model, up to its [Group].
func MeasureTogether(group []*Replication, w Window) (all []*estimate.Summary, err error) {
	if len(group) == 1 {
		one, err := group[0].Measure(w)
		return []*estimate.Summary{one}, err
	}
	runSteady(group, w)
	for _, r := range group {
		one, err := r.sumUp(&estimate.Summary{Span: w.Length})
		if err != nil {
			return nil, err
		}
		all = append(all, one)
	}
	return all, nil
}

// Group returns how many replications an engine is best given at a time.
func Group(kind Kind, m *model.Model) int {
	if kind == Occupancy && fast.RunsInLanes(m) {
		return fast.Lanes
	}
	return 1
}

func runSteady(group []*Replication, w Window) {
	var loops []core.Loop
	for _, r := range group {
		loops = append(loops, r.loop)
	}
	fast.AdvanceTogether(loops, w.Warmup)
	for _, r := range group {
		r.Open()
	}
	fast.AdvanceTogether(loops, w.Warmup+w.Length/2)
	for _, r := range group {
		r.firstHalf = lists.Sum(r.Areas())
	}
	fast.AdvanceTogether(loops, w.Warmup+w.Length)
}

// sumUp ends a replication that has come to the end of its window.
func (r *Replication) sumUp(out *estimate.Summary) (*estimate.Summary, error) {
	c := r.core
	end := c.Now
	if c.Model.Steady() {
		out.Drift = (lists.Sum(r.Areas()) - 2*r.firstHalf) / (out.Span / 2)
	} else if c.Model.Transient == nil {
		end = c.LastEnd
		for _, service := range c.Services {
			end = max(end, service.LastEnd)
		}
	}
	_, out.Area = r.loop.Census()
	readAreas(out, c, end)
	for i, service := range c.Services {
		_, out.Services[i].Area = service.Census()
		readAreas(out.Services[i], service, end)
	}
	inputs := c.Source.Inputs().Since(r.inputsAtOpen) // before the jobs that arrive while the measured ones end
	r.loop.Finish()
	if counted, ok := r.loop.(interface{ OwnInputs(*estimate.Inputs) }); ok {
		counted.OwnInputs(inputs)
	}
	if c.Source.Ledger.Laws != nil {
		out.Inputs = inputs
	}
	if !c.Model.Steady() && c.Model.Transient == nil {
		out.Span = max(end, c.LastEnd) - c.Opened // a fast loop knows its last end only now
	}
	readTallies(out, c)
	for i, service := range c.Services {
		out.Services[i].Span = out.Span
		readTallies(out.Services[i], service)
	}
	c.Source.Check(c.Now)
	return out, c.Source.Err
}

// readAreas takes the integrals that a farm keeps beside those of its lengths. Servers are paid for up to the end.
func readAreas(out *estimate.Summary, c *core.Core, end float64) {
	out.Held, out.Messages = c.Held.Area(1, c.Now), c.Messages
	for i := range c.InUse {
		out.InUse = append(out.InUse, c.InUse[i].Area(1, c.Now))
	}
	out.Paid, out.PaidSquared, out.Present = c.Fleet.Paid.Area(1, end), c.Fleet.PaidSquared.Area(1, end), c.Fleet.Present.Area(1, end)
}

func readTallies(out *estimate.Summary, c *core.Core) {
	out.Jobs, out.Empty, out.Events, out.StepTimes = c.Tallies, c.Empty, c.Events, c.StepTimes
	out.Idle, out.Positions = c.Idle, c.ByPosition
	if c.Breakdown != nil {
		out.Classes, out.Windows = c.Breakdown.Classes, c.Breakdown.Windows
	}
}

// readWaits reads the virtual wait at those of the times that are still due, up to some time.
func (r *Replication) readWaits(out *estimate.Summary, times []float64, upTo float64) {
	work := r.loop.Work
	// Work that is drawn anew for each reading would make the curve jagged, and so cross early.
	if counted, ok := r.loop.(interface{ MeanWork() [][]float64 }); ok {
		work = counted.MeanWork
	}
	for _, at := range times[len(out.Readings):] {
		if at > upTo {
			return
		}
		r.loop.Advance(at)
		count, _ := r.loop.Census()
		out.Readings = append(out.Readings, virtualWait(r.core.Model, count, work()))
	}
}

func (r *Replication) snapshot(out *estimate.Summary, at float64) error {
	r.loop.Advance(at)
	count, _ := r.loop.Census()
	wait := 0.0
	if m := r.core.Model; m.HasVirtualWait() {
		wait = virtualWait(m, count, r.loop.Work())
	}
	r.addSnapshot(out, r.core, estimate.Snapshot{Count: count, VirtualWait: wait})
	for i, service := range r.core.Services {
		count, _ := service.Census()
		r.addSnapshot(out.Services[i], service, estimate.Snapshot{Count: count})
	}
	r.core.Source.Check(at)
	return r.core.Source.Err
}

// addSnapshot completes one that has its lengths.
func (r *Replication) addSnapshot(out *estimate.Summary, c *core.Core, shot estimate.Snapshot) {
	shot.Held, shot.Paid, shot.Present = c.Held.Count(1), c.Fleet.Paid.Count(1), c.Fleet.Present.Count(1)
	for i := range c.InUse {
		shot.InUse = append(shot.InUse, c.InUse[i].Count(1))
	}
	for cluster, levels := range shot.Count {
		for len(levels) > 0 && levels[len(levels)-1] == 0 {
			levels = levels[:len(levels)-1]
		}
		shot.Count[cluster] = levels
		r.snapshotBytes += int64(len(levels)) * core.BytesPerFigure
	}
	out.Snapshots = append(out.Snapshots, shot)
}
