package estimate

import (
	"math"
	"strings"

	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/result"
)

// FewestSightings is how many replications must have seen something rare before
// their spread says anything about it.
const FewestSightings = 5

// rowWriter turns an estimator into rows and warnings.
type rowWriter struct {
	*Estimator
	errors  float64 // standard errors in half a 95% interval
	fitted  fit
	unseen  float64
	rows    result.Rows
	notices result.Notices

	neverEmpty []string // a pool's groups
}

// Rows returns the figures of the runs so far, and warnings about them. The share unseen
// of all jobs may be slower than any that the runs had, which the percentiles allow for.
func (e *Estimator) Rows(unseen float64) (result.Rows, result.Notices) {
	t := &rowWriter{Estimator: e, fitted: e.fit(), unseen: unseen}
	if e.Runs > 1 {
		t.errors = stats.T(0.05, e.Runs)
	}
	t.addLevels(e.period, result.Optional{})
	for i, time := range e.m.SnapshotTimes() {
		groups, at := e.snapshots[i], result.Some(time)
		t.addLevels(groups, at)
		if e.m.HasVirtualWait() {
			t.add(result.Key{Metric: result.VirtualWait, Group: result.All, Time: at}, &e.virtual[i], math.Inf(1))
		}
	}
	t.addPeriod()
	t.addMessageRow()
	t.addPositionRows()
	t.addWindows()
	if t.neverEmpty != nil {
		t.leaveOut("log_empty is left out for %.200s: too few runs had a moment with no such job", strings.Join(t.neverEmpty, ", "))
	}
	t.rows.Sort()
	return t.rows, t.notices
}

// add appends the row of a figure that lies between 0 and most.
func (t *rowWriter) add(key result.Key, r *figure, most float64) {
	if !r.Defined() {
		return
	}
	value, stdErr, half := t.fitted.estimate(r, t.errors)
	row := result.Row{Key: key, Method: result.Simulation, Value: min(value, most)}
	if r.N > 1 {
		row.StdErr = result.Some(stdErr)
		if key.Time.Valid && !key.Metric.OfJobs() {
			row.SD = result.Some(r.SD())
		}
		if r.Seen >= min(r.N, FewestSightings) {
			row.Low, row.High = result.Some(max(0, row.Value-half)), result.Some(min(most, row.Value+half))
		}
	}
	t.rows = append(t.rows, row)
}

// addFunction appends the row of a monotone function of a figure.
func (t *rowWriter) addFunction(key result.Key, r *figure, f, slope func(float64) float64) {
	value, stdErr, half := t.fitted.estimate(r, t.errors)
	row := result.Row{Key: key, Method: result.Simulation, Value: f(value)}
	if r.N > 1 {
		row.StdErr = result.Some(math.Abs(slope(value)) * stdErr)
		if half < value && r.Seen >= min(r.N, FewestSightings) {
			a, b := f(value-half), f(value+half)
			row.Low, row.High = result.Some(min(a, b)), result.Some(max(a, b))
		}
	}
	t.rows = append(t.rows, row)
}

func (t *rowWriter) addLevels(groups []levelEstimate, at result.Optional) {
	for i := range groups {
		g, key, buffered := &groups[i], result.Key{Group: result.All, Time: at}, t.m.BufferedClusters > 0
		if i > 0 {
			key.Group, buffered = t.m.Clusters[i-1].Name, t.m.Clusters[i-1].Buffer > 0
		}
		key.Metric = result.Queue
		t.add(key, &g.queue, math.Inf(1))
		key.Metric = result.Utilization
		t.add(key, &g.busy, 1)
		if i == 0 && t.m.Holds {
			key.Metric = result.Held
			t.add(key, &g.held, math.Inf(1))
		}
		if t.m.Autoscale != nil {
			key.Metric = result.Servers
			t.add(key, &g.paid, math.Inf(1))
		}
		key.Metric = result.Full
		switch {
		case !buffered:
		case !at.Valid:
			t.addShare(key, &g.full, t.Clump*t.m.SlowestService())
		case at.Value > 0:
			t.addShare(key, &g.full, t.Clump)
		default: // the start is known
			t.add(key, &g.full, 1)
		}
		key.Metric = result.Tail
		for n := range g.tails {
			key.Level = n + 1
			if g.tails[n].Value() >= 1e-12 {
				t.add(key, &g.tails[n], 1)
			}
		}
	}
}

func (t *rowWriter) leaveOut(format string, args ...any) {
	t.notices = append(t.notices, result.LeftOut.Warning(format, args...))
}

// addShare appends the row of a share. If it was hardly seen it gets an upper bound, given how much one sighting may add to its sum.
func (t *rowWriter) addShare(key result.Key, r *figure, clump float64) {
	t.add(key, r, 1)
	if r.Defined() && r.Seen < min(r.N, FewestSightings) {
		// With 95% confidence, what was never seen comes at most three times in such a run.
		row := &t.rows[len(t.rows)-1]
		row.High = result.Some(min(1, 3*(row.Value+clump/r.Exposure())))
	}
}

// addPool appends the figures that only pools have, for all jobs (0) or a class.
func (t *rowWriter) addPool(i int, group string) {
	size := t.m.MeanSize
	if i > 0 {
		size = t.m.ClassMean(i - 1)
	}
	t.addServiceRate(result.Key{Metric: result.ServiceRate, Group: group}, &t.jobs[i].response, size)
	// The logarithm of a few sightings would be a guess.
	if empty := &t.empty[i]; empty.Seen >= min(empty.N, FewestSightings) {
		t.addFunction(result.Key{Metric: result.LogEmpty, Group: group}, empty, math.Log, func(x float64) float64 { return 1 / x })
	} else {
		t.neverEmpty = append(t.neverEmpty, group)
	}
}

// addServiceRate appends the row of a mean size over a mean response.
func (t *rowWriter) addServiceRate(key result.Key, response *figure, size float64) {
	if response.Defined() && response.Value() > 0 {
		t.addFunction(key, response, func(x float64) float64 { return size / x }, func(x float64) float64 { return size / (x * x) })
	}
}
