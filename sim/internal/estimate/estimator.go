package estimate

import (
	"cmp"
	"math"

	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/result"
)

// Estimator takes in the summaries of replications, in order, and gives rows.
type Estimator struct {
	Runs     int
	Events   int64
	Messages int64       // those that were counted
	Span     float64     // the measured time of all runs
	Drift    stats.Ratio // of Summary.Drift
	Clump    float64     // a generous mean for the jobs that are lost, or slow, together

	Services []*Estimator // as the model's Tiers

	m                    *model.Model
	messages             figure
	stepTimes            []float64
	paidSquared, present float64
	period               []levelEstimate   // by server group
	snapshots            [][]levelEstimate // by snapshot and server group
	virtual              []figure          // by snapshot
	readings             []stats.Ratio     // of the virtual wait, over that at time 0
	parts                int
	groups               []string      // of jobs: all, each part, and each class outside a pool
	jobs                 []jobEstimate // by group
	windows              [][]jobEstimate
	empty                []figure
	idle                 []figure   // by server
	positions            [][]figure // the responses, by class and window

	inputs     [InputKinds]inputEstimate
	unrecorded bool      // some replication has no inputs
	batched    bool      // the figures of the whole period keep their sums by batch
	batches    []float64 // the replications in each
}

// levelEstimate is the occupancy of a group of servers: the farm, or a cluster.
type levelEstimate struct {
	queue, full, busy, held, paid figure
	tails                         []figure
	unseen                        figure // the history of a level that has not turned up yet
}

// New returns an estimator that has seen no replication.
func New(m *model.Model) *Estimator {
	groups := 1
	if len(m.Clusters) > 1 {
		groups += len(m.Clusters)
	}
	e := &Estimator{m: m, period: make([]levelEstimate, groups), groups: append([]string{result.All}, m.Parts()...)}
	e.parts = len(e.groups) - 1
	for _, c := range m.Classes {
		e.groups = append(e.groups, c.Name)
	}
	e.jobs = make([]jobEstimate, len(e.groups))
	for range m.Windows() {
		e.windows = append(e.windows, make([]jobEstimate, len(e.groups)))
	}
	for range m.SnapshotTimes() {
		e.snapshots = append(e.snapshots, make([]levelEstimate, groups))
	}
	e.virtual = make([]figure, len(e.snapshots))
	for _, service := range m.Tiers {
		e.Services = append(e.Services, New(service))
	}
	return e
}

// Add takes in the next replication.
func (e *Estimator) Add(one *Summary) {
	e.Events += one.Events
	e.Span += one.Span
	e.Drift.Add(one.Drift, 1)
	e.addInputs(one)
	// A farm that scales is taken to have had all its servers, for a shorter time.
	all := float64(e.m.Servers)
	addLevels(e.m, e.period, one.Area, one.InUse, cmp.Or(one.Present/all, one.Span), e.batched)
	e.period[0].paid.add(one.Paid, one.Span, e.batched)
	e.paidSquared, e.present = e.paidSquared+one.PaidSquared, e.present+cmp.Or(one.Present, all*one.Span)
	e.stepTimes = lists.AddInto(e.stepTimes, one.StepTimes)
	for i, service := range e.Services {
		service.Add(one.Services[i])
	}
	e.period[0].held.add(one.Held, one.Span, e.batched)
	for i, shot := range one.Snapshots {
		addLevels(e.m, e.snapshots[i], shot.Count, shot.InUse, cmp.Or(float64(shot.Present)/all, 1), false)
		e.snapshots[i][0].paid.Add(float64(shot.Paid), 1)
		e.snapshots[i][0].held.Add(float64(shot.Held), 1)
		e.virtual[i].Add(shot.VirtualWait, 1)
	}
	e.readings = lists.Extend(e.readings, len(one.Readings))
	for i, wait := range one.Readings {
		e.readings[i].Add(wait, one.Readings[0])
	}
	e.addJobs(e.jobs, one.Jobs, one.Classes, one.Span)
	e.addMessages(one)
	for i, w := range one.Windows {
		e.addJobs(e.windows[i], w.Jobs, w.Classes, e.m.WindowLength(i))
	}
	e.empty = lists.Extend(e.empty, len(one.Empty))
	for i, time := range one.Empty {
		e.empty[i].add(time, one.Span, e.batched)
	}
	e.addPositions(one)
	e.Runs++
}

// addLevels adds counts of servers, or their integrals over span, to the farm's
// estimate and to each cluster's.
func addLevels[T int | float64](m *model.Model, groups []levelEstimate, byCluster [][]T, inUse []T, span float64, batched bool) {
	var all []T
	var allFull, allBusy T
	for c, levels := range byCluster {
		var full T
		if m.Room[c] <= len(levels) {
			full = levels[m.Room[c]-1]
		}
		all, allFull = lists.AddInto(all, levels), allFull+full
		slots, exposure := m.Clusters[c].Slots, span*float64(m.Clusters[c].Servers)
		busy := lists.Sum(levels[:min(slots, len(levels))])
		if inUse != nil {
			busy = inUse[c]
		}
		allBusy += busy
		if len(groups) > 1 {
			addGroup(&groups[1+c], levels, full, exposure, batched)
			groups[1+c].busy.add(float64(busy), exposure*float64(slots), batched)
		}
	}
	addGroup(&groups[0], all, allFull, span*float64(m.Servers), batched)
	groups[0].busy.add(float64(allBusy), span*m.AllSlots, batched)
}

func addGroup[T int | float64](g *levelEstimate, levels []T, full T, exposure float64, batched bool) {
	for len(g.tails) < len(levels) {
		g.tails = append(g.tails, g.unseen.clone())
	}
	for n := range g.tails {
		var x T
		if n < len(levels) {
			x = levels[n]
		}
		g.tails[n].add(float64(x), exposure, batched)
	}
	g.unseen.add(0, exposure, batched)
	g.queue.add(float64(lists.Sum(levels)), exposure, batched)
	g.full.add(float64(full), exposure, batched)
}

// Counts returns how many measured jobs arrived, finished and were lost, in all runs.
func (e *Estimator) Counts() (arrived, finished, lost int64) { return e.jobs[0].Counts() }

// HalfWidth returns half the mean response's 95% interval, as a share of the mean.
// It needs two runs, and a job that finished.
func (e *Estimator) HalfWidth() float64 {
	value, _, half := e.fit().estimate(&e.jobs[0].response, stats.T(0.05, e.Runs))
	return half / value
}

// Backlog returns the mean number of jobs in the whole farm.
func (e *Estimator) Backlog() float64 {
	return e.period[0].queue.Value()*e.present/e.Span + e.period[0].held.Value()
}

// Swing returns the mean of the servers that are paid for, and their standard deviation over time.
func (e *Estimator) Swing() (mean, sd float64) {
	mean = e.period[0].paid.Value()
	return mean, math.Sqrt(max(0, e.paidSquared/e.Span-mean*mean))
}

// StepTime returns the mean time that a job spends in a step of its calls. It needs a job that arrived.
func (e *Estimator) StepTime(step int) float64 {
	arrived, _, _ := e.Counts()
	return e.stepTimes[step] / float64(arrived)
}

// Response returns the mean response. It needs a job that finished.
func (e *Estimator) Response() float64 { return e.jobs[0].response.Value() }

// Longest returns about the longest response that is common: the 99th percentile of the
// first run. It is 0 where jobs have no times of their own.
func (e *Estimator) Longest() float64 {
	first := &e.jobs[0].sections[0]
	return first.Times.Quantile(0.99 * float64(first.Finished))
}

// AllAlike reports whether the runs have had jobs, at fixed times, and differed by no more than rounding.
func (e *Estimator) AllAlike() bool {
	alike := func(f *figure) bool { return f.Defined() && f.StdErr() <= 1e-9*f.Value() }
	return e.m.FixedGaps() && alike(&e.period[0].queue) && alike(&e.jobs[0].response) && alike(&e.jobs[0].loss)
}
