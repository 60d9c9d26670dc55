package sim

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/sim/internal/engine"
)

const (
	pilotNumber = -1  // its streams are apart from those of the replications
	pilotSlices = 128 // time averages of the backlog that it keeps
	// pilotNoise is the relative standard error of the mean backlog below which the
	// pilot has seen enough independent swings to judge its start.
	pilotNoise = 0.03
	// pilotMemories is how many times a pilot should outlast the backlog's memory. Within
	// one slow swing, a backlog looks both calmer and higher than it is.
	pilotMemories = 25
	// transientMemories is the shortest start, in those memories: a swing can hide a start, but not shorten it.
	transientMemories = 1.5
	// Backlog that grows in a straight line over this many doublings of the
	// horizon, to at least this many jobs, grows without end.
	growthDoublings = 4
	growthJobs      = 2000
	// A pilot lasts at least this many services, arrivals, and times the longest time scale.
	pilotServices = 64
	pilotArrivals = 2e4
	pilotScales   = 32
)

// pilot is what one long run from empty shows.
type pilot struct {
	settled   bool
	brief     bool // it has seen few swings, and should go on if it can
	horizon   float64
	transient float64 // how long the start shows above the noise
	jobs      float64 // how many to measure, for the losses that it met
	variance  float64 // of the mean backlog over a unit of time, relative to its square
}

// timeFor returns the simulated time that some events buy.
func (r *run) timeFor(events float64) float64 {
	return events / (r.m.Arrivals.Rate * r.m.EventsPerArrival())
}

// runPilot doubles the length of one run until its backlog has settled, or is seen
// to grow without end, or a quarter of the budget is spent.
func (r *run) runPilot(ctx context.Context) (p pilot, err error) {
	m := r.m
	defer fault.Catch(&err, "policy", m.Policy)
	longest := r.timeFor(float64(r.opts.MaxEvents) / 4)
	if longest < 4*m.MeanSize*m.AllSlots/m.Capacity/m.Busy {
		return p, fault.At("run.max_events", "%.2g events cover too few service times to reach a steady state on %d servers: "+
			"raise the limit, or use the theory", float64(r.opts.MaxEvents), m.Servers)
	}
	scale := m.LongestScale().Time
	first := max(pilotServices*m.SlowestService(), pilotArrivals/m.Arrivals.Rate, pilotScales*scale)
	first = min(longest, inCycles(first, pilotSlices*m.Cycle()/4))
	if err := engine.CheckDigits(m, first); err != nil {
		return p, err
	}
	defer r.shared.TakeTurn()()
	w, err := r.beginWatch(ctx, first)
	if err != nil {
		return p, err
	}
	defer func() { r.spent += w.Events() }()
	for ; ; w.double() {
		err := w.fill()
		if errors.Is(err, errBacklog) && !r.stable && w.groups[0].straight > 0 {
			return p, fmt.Errorf("%w: %w", ErrNoSteadyState, err)
		} else if err != nil {
			return p, err
		}
		p = judge(w)
		p.settled = p.settled && w.horizon >= pilotScales/4*scale
		p.jobs = r.jobsWanted(int64(w.horizon*m.Arrivals.Rate*m.MeanBatch), w.Lost())
		if m.FixedGaps() { // there may be no chance in it, and if there is, more replications make up the jobs
			p.jobs = min(p.jobs, fewestSteadyJobs)
		}
		last := 2*w.horizon > longest || engine.CheckDigits(m, 2*w.horizon) != nil
		if p.settled && (!p.brief || last) {
			return p, nil
		}
		if err := r.checkGrowth(w, last); err != nil || last {
			return p, err
		}
	}
}

// checkGrowth returns an error if some backlog grows without end.
func (r *run) checkGrowth(w *watch, lastChance bool) error {
	for i := range w.groups {
		b := &w.groups[i]
		b.noteTrend()
		reached := b.slices[pilotSlices-1]
		if r.stable || reached <= growthJobs || b.straight < growthDoublings && (!lastChance || b.straight < 2) {
			continue
		}
		whose := ""
		if i > 0 {
			whose = " of " + r.m.Clusters[i-1].Name
		}
		return fmt.Errorf("%w: the backlog%s grows by about %.3g jobs per unit time, and had reached %.0f at time %.4g",
			ErrNoSteadyState, whose, b.growth/w.horizon, reached, w.horizon)
	}
	return nil
}

// inCycles rounds a time up to a whole number of cycles, if there are any.
func inCycles(time, cycle float64) float64 {
	if cycle == 0 {
		return time
	}
	return math.Ceil(time/cycle-1e-9) * cycle
}

// judge returns what a run shows up to its horizon.
func judge(w *watch) pilot {
	const batches = 8
	all := &w.groups[0]
	cut := stats.MSER(all.slices)
	mean, variance := stat.MeanVariance(stats.BatchMeans(all.slices[cut:], batches), nil)
	noise := 0.0
	if mean > 0 {
		noise = math.Sqrt(variance/batches) / mean
	}
	p := pilot{horizon: w.horizon, variance: noise * noise * (w.horizon - float64(cut)*w.width())}
	memory := stats.Memory(all.slices[cut:])
	p.brief = pilotMemories*memory > float64(pilotSlices-cut)
	// MSER stops where the start is about as large as the noise, and a lucky swing
	// stops it sooner. So the backlog must also have been up to its mean.
	cut = max(cut, all.reaches(mean))
	for _, cluster := range w.groups[1:] {
		// One that has few jobs may simply not have been used yet.
		if own, _ := cluster.later(); own >= 1 {
			cut = max(cut, cluster.reaches(own))
		}
	}
	p.transient = max(float64(cut+1), transientMemories*memory) * w.width()
	p.settled = cut <= pilotSlices/3 && noise <= pilotNoise
	return p
}
