package estimate

import (
	"math"

	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/result"
)

// jobEstimate is the jobs of one group, over the whole period or one window.
type jobEstimate struct {
	loss, response, wait, share, slowdown, attempts, goodput, hits figure
	over                                                           []figure
	sections                                                       []Tally
}

// addJobs adds one run's tallies to the estimates of each group.
func (e *Estimator) addJobs(groups []jobEstimate, parts, classes []Tally, span float64) {
	all := &parts[0]
	if len(parts) > 1 {
		all = new(Tally)
		for i := range parts {
			all.Merge(&parts[i])
		}
	}
	e.addGroup(&groups[0], all, all, span)
	for i := range e.parts {
		e.addGroup(&groups[1+i], &parts[i], all, span)
	}
	for i := range classes {
		e.addGroup(&groups[1+e.parts+i], &classes[i], all, span)
	}
}

func (e *Estimator) addGroup(j *jobEstimate, t, all *Tally, span float64) {
	finished := float64(t.Finished)
	j.loss.add(float64(t.Lost), float64(t.Arrived), e.batched)
	j.attempts.add(float64(t.Attempts), float64(t.Arrived), e.batched)
	j.hits.add(float64(t.Hits), finished, e.batched)
	j.goodput.add(finished, span, e.batched)
	j.response.add(t.Response, finished, e.batched)
	j.wait.add(t.Wait, finished, e.batched)
	j.share.add(finished, float64(all.Finished), e.batched)
	j.slowdown.add(t.Slowdown, float64(t.Sized), e.batched)
	j.over = lists.Extend(j.over, len(e.m.Measure.Over))
	for i, slower := range lists.Extend(t.Over, len(j.over)) {
		j.over[i].add(float64(slower), finished, e.batched)
	}
	j.sections = lists.Extend(j.sections, min(e.Runs+1, stats.Sections))
	j.sections[e.Runs%stats.Sections].Merge(t)
}

// Counts returns how many measured jobs arrived, finished and were lost.
func (j *jobEstimate) Counts() (arrived, finished, lost int64) {
	for i := range j.sections {
		t := &j.sections[i]
		arrived, finished, lost = arrived+t.Arrived, finished+t.Finished, lost+t.Lost
	}
	return arrived, finished, lost
}

// LossHardlySeen reports whether too few runs lost a job to give an interval.
func (e *Estimator) LossHardlySeen() bool { return e.jobs[0].loss.Seen < min(e.Runs, FewestSightings) }

// addPeriod appends the figures about the jobs of the whole period.
func (t *rowWriter) addPeriod() {
	for i, group := range t.groups {
		t.addJobRows(&t.jobs[i], i, result.Optional{})
		if t.m.Pool != nil {
			t.addPool(i, group)
		}
		if _, finished, _ := t.jobs[i].Counts(); finished == 0 {
			t.leaveOut("no measured job was served in group %s, so its response and wait are left out", group)
		}
	}
	all := &t.jobs[0]
	if all.sections[0].Untimed {
		t.leaveOut("with a throughput the occupancy engine knows no job's own time: it gives no percentiles, " +
			"and the mean response and wait only in the steady state; the event engine gives them all")
	}
}

func (t *rowWriter) addWindows() {
	empty := 0
	for w, groups := range t.windows {
		for i := range groups {
			t.addJobRows(&groups[i], i, result.Some(t.m.WindowEnd(w)))
		}
		if !groups[0].response.Defined() {
			empty++
		}
	}
	if empty > 0 {
		t.leaveOut("no job was served in %d of %d windows, so their response and wait are left out", empty, len(t.windows))
	}
}

func (t *rowWriter) addJobRows(j *jobEstimate, group int, window result.Optional) {
	key := func(metric result.Metric) result.Key {
		return result.Key{Metric: metric, Group: t.groups[group], Time: window}
	}
	isCluster := group > 0 && group <= t.parts && t.m.Pool == nil
	if isCluster {
		t.add(key(result.Share), &j.share, 1)
	}
	if t.m.Client != nil && !isCluster {
		t.add(key(result.Attempts), &j.attempts, math.Inf(1))
	}
	// The last window of a trace may be too short for a rate.
	if t.m.HasGoodput() && !isCluster && (!window.Valid || t.m.Transient != nil || t.m.Arrivals.Users == nil && window.Value < t.m.WindowEnd(t.m.Windows()-1)) {
		t.add(key(result.Goodput), &j.goodput, math.Inf(1))
	}
	if t.m.LosesAtServers() || !isCluster && t.m.Loses() {
		t.addShare(key(result.Loss), &j.loss, t.Clump)
	}
	untimed := j.sections[0].Untimed
	if !j.response.Defined() || untimed && !t.m.Steady() {
		return
	}
	t.add(key(result.Response), &j.response, math.Inf(1))
	t.add(key(result.Wait), &j.wait, math.Inf(1))
	if t.m.Cache != nil {
		t.add(key(result.Hits), &j.hits, 1)
	}
	t.add(key(result.Slowdown), &j.slowdown, math.Inf(1))
	for i, threshold := range t.m.Measure.Over {
		over := key(result.ResponseOver)
		over.Threshold = result.Some(threshold)
		t.addShare(over, &j.over[i], t.Clump)
	}
	if !untimed {
		t.addPercentiles(j.sections, key)
	}
}
