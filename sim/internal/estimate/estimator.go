// Package estimate turns the summaries of replications into rows with intervals.
package estimate

import (
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/sim/internal/lists"
)

// Estimator takes in the summaries of replications, in order, and gives rows.
type Estimator struct {
	Runs   int
	Events int64
	Span   float64     // the measured time of all runs
	Drift  stats.Ratio // of Summary.Drift

	m         *model.Model
	period    []levelEstimate   // by server group
	snapshots [][]levelEstimate // by snapshot and server group
	virtual   []stats.Ratio     // by snapshot
	jobs      []jobEstimate     // all, and then each part
	empty     []stats.Ratio
}

// levelEstimate is the occupancy of a group of servers: the farm, or a cluster.
type levelEstimate struct {
	queue, full, busy, held stats.Ratio
	tails                   []stats.Ratio
	unseen                  stats.Ratio // the history of a level that has not turned up yet
}

type jobEstimate struct {
	loss, response, wait, share stats.Ratio
	sections                    []Tally
}

// New returns an estimator that has seen no replication.
func New(m *model.Model) *Estimator {
	groups := 1
	if len(m.Clusters) > 1 {
		groups += len(m.Clusters)
	}
	e := &Estimator{m: m, period: make([]levelEstimate, groups), jobs: make([]jobEstimate, 1+len(m.Parts()))}
	if m.Transient != nil {
		e.virtual = make([]stats.Ratio, len(m.Transient.At))
		for range m.Transient.At {
			e.snapshots = append(e.snapshots, make([]levelEstimate, groups))
		}
	}
	return e
}

// Add takes in the next replication.
func (e *Estimator) Add(one *Summary) {
	e.Events += one.Events
	e.Span += one.Span
	e.Drift.Add(one.Drift, 1)
	addLevels(e.m, e.period, one.Area, one.Span)
	e.period[0].held.Add(one.Held, one.Span)
	for i, shot := range one.Snapshots {
		addLevels(e.m, e.snapshots[i], shot.Count, 1)
		e.snapshots[i][0].held.Add(float64(shot.Held), 1)
		e.virtual[i].Add(shot.VirtualWait, 1)
	}
	all := &one.Jobs[0]
	if len(e.jobs) > 1 {
		all = new(Tally)
		for i := range one.Jobs {
			all.Merge(&one.Jobs[i])
		}
		for i := range e.jobs[1:] {
			e.jobs[1+i].add(&one.Jobs[i], e.Runs)
			e.jobs[1+i].share.Add(float64(one.Jobs[i].Finished), float64(all.Finished))
		}
	}
	e.jobs[0].add(all, e.Runs)
	e.empty = lists.Extend(e.empty, len(one.Empty))
	for i, time := range one.Empty {
		e.empty[i].Add(time, one.Span)
	}
	e.Runs++
}

// addLevels adds counts of servers, or their integrals over span, to the farm's
// estimate and to each cluster's.
func addLevels[T int | float64](m *model.Model, groups []levelEstimate, byCluster [][]T, span float64) {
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
		allBusy += busy
		if len(groups) > 1 {
			addGroup(&groups[1+c], levels, full, exposure)
			groups[1+c].busy.Add(float64(busy), exposure*float64(slots))
		}
	}
	addGroup(&groups[0], all, allFull, span*float64(m.Servers))
	groups[0].busy.Add(float64(allBusy), span*m.AllSlots)
}

func addGroup[T int | float64](g *levelEstimate, levels []T, full T, exposure float64) {
	for len(g.tails) < len(levels) {
		g.tails = append(g.tails, g.unseen)
	}
	for n := range g.tails {
		var x T
		if n < len(levels) {
			x = levels[n]
		}
		g.tails[n].Add(float64(x), exposure)
	}
	g.unseen.Add(0, exposure)
	g.queue.Add(float64(lists.Sum(levels)), exposure)
	g.full.Add(float64(full), exposure)
}

func (j *jobEstimate) add(t *Tally, run int) {
	j.loss.Add(float64(t.Lost), float64(t.Arrived))
	j.response.Add(t.Response, float64(t.Finished))
	j.wait.Add(t.Wait, float64(t.Finished))
	j.sections = lists.Extend(j.sections, min(run+1, stats.Sections))
	j.sections[run%stats.Sections].Merge(t)
}

// Counts returns how many measured jobs arrived, finished and were lost.
func (j *jobEstimate) Counts() (arrived, finished, lost int64) {
	for i := range j.sections {
		t := &j.sections[i]
		arrived, finished, lost = arrived+t.Arrived, finished+t.Finished, lost+t.Lost
	}
	return arrived, finished, lost
}

// Counts returns how many measured jobs arrived, finished and were lost, in all runs.
func (e *Estimator) Counts() (arrived, finished, lost int64) { return e.jobs[0].Counts() }

// HalfWidth returns half the mean response's 95% interval, as a share of the mean.
// It needs two runs, and a job that finished.
func (e *Estimator) HalfWidth() float64 {
	r := &e.jobs[0].response
	return stats.T(0.05, r.N) * r.StdErr() / r.Value()
}

// Backlog returns the mean number of jobs in the whole farm.
func (e *Estimator) Backlog() float64 {
	return e.period[0].queue.Value()*float64(e.m.Servers) + e.period[0].held.Value()
}

// Response returns the mean response. It needs a job that finished.
func (e *Estimator) Response() float64 { return e.jobs[0].response.Value() }
