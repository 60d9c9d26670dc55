package sim

import (
	"github.com/lbsim/lbsim/internal/stats"
)

// estimator takes in the summaries of replications, in order, and gives rows.
type estimator struct {
	m         *model
	runs      int
	events    int64
	span      float64
	drift     stats.Ratio
	period    []levelEstimate   // by server group
	snapshots [][]levelEstimate // by snapshot and server group
	virtual   []stats.Ratio     // by snapshot
	jobs      []jobEstimate     // all, and then each part
	empty     []stats.Ratio
}

// levelEstimate is the occupancy of a group of servers: the farm, or a cluster.
type levelEstimate struct {
	queue, full stats.Ratio
	tails       []stats.Ratio
	unseen      stats.Ratio // the history of a level that has not turned up yet
}

type jobEstimate struct {
	loss, response, wait stats.Ratio
	sections             []tally
}

func newEstimator(m *model) *estimator {
	groups := 1
	if len(m.Clusters) > 1 {
		groups += len(m.Clusters)
	}
	e := &estimator{m: m, period: make([]levelEstimate, groups), jobs: make([]jobEstimate, 1+len(m.parts()))}
	if m.Transient != nil {
		e.virtual = make([]stats.Ratio, len(m.Transient.At))
		for range m.Transient.At {
			e.snapshots = append(e.snapshots, make([]levelEstimate, groups))
		}
	}
	return e
}

func (e *estimator) add(one *summary) {
	e.events += one.Events
	e.span += one.Span
	e.drift.Add(one.Drift, 1)
	addLevels(e.m, e.period, one.Area, one.Span)
	for i, shot := range one.Snapshots {
		addLevels(e.m, e.snapshots[i], shot.Count, 1)
		e.virtual[i].Add(shot.VirtualWait, 1)
	}
	all := &one.Jobs[0]
	if len(e.jobs) > 1 {
		all = new(tally)
		for i := range one.Jobs {
			all.merge(&one.Jobs[i])
			e.jobs[1+i].add(&one.Jobs[i], e.runs)
		}
	}
	e.jobs[0].add(all, e.runs)
	e.empty = extend(e.empty, len(one.Empty))
	for i, time := range one.Empty {
		e.empty[i].Add(time, one.Span)
	}
	e.runs++
}

// addLevels adds counts of servers, or their integrals over span, to the farm's
// estimate and to each cluster's.
func addLevels[T int | float64](m *model, groups []levelEstimate, byCluster [][]T, span float64) {
	var all []T
	var allFull T
	for c, levels := range byCluster {
		var full T
		if m.room[c] <= len(levels) {
			full = levels[m.room[c]-1]
		}
		all, allFull = addInto(all, levels), allFull+full
		if len(groups) > 1 {
			addGroup(&groups[1+c], levels, full, span*float64(m.Clusters[c].Servers))
		}
	}
	addGroup(&groups[0], all, allFull, span*float64(m.servers))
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
	g.queue.Add(float64(sum(levels)), exposure)
	g.full.Add(float64(full), exposure)
}

func (j *jobEstimate) add(t *tally, run int) {
	j.loss.Add(float64(t.Lost), float64(t.Arrived))
	j.response.Add(t.Response, float64(t.Finished))
	j.wait.Add(t.Wait, float64(t.Finished))
	j.sections = extend(j.sections, min(run+1, stats.Sections))
	j.sections[run%stats.Sections].merge(t)
}

// counts returns how many measured jobs arrived, finished and were lost.
func (j *jobEstimate) counts() (arrived, finished, lost int64) {
	for i := range j.sections {
		t := &j.sections[i]
		arrived, finished, lost = arrived+t.Arrived, finished+t.Finished, lost+t.Lost
	}
	return arrived, finished, lost
}
