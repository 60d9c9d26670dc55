package plan

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// times returns the ends of the windows or the times of the snapshots, whichever the target's metric has.
func (t Target) times(sys sim.System) []float64 {
	switch {
	case t.Metric.OfJobs():
		return windowEnds(sys)
	case sys.Transient == nil:
		return nil
	}
	return sys.Transient.At
}

// find holds a simulation against a target, at the worst of the times that it is about.
func (s *search) find(t Target, res *result.Result) finding {
	replayed, effort := s.sys.Arrivals.Trace != nil, res.Effort[0]
	jobs, all := jobsOf(s.sys, t.Group), jobsOf(s.sys, result.All).expected()
	portion := func(jobs jobSet) float64 {
		if !t.Metric.OfJobs() || all == 0 {
			return 1
		}
		return min(1, jobs.expected()/all)
	}
	if !t.Every && !t.Time.Valid {
		return t.judgeAmong(res, replayed, portion(jobs))
	}
	times := []float64{t.Time.Value}
	if t.Every {
		times = t.times(s.sys)
	}
	byTime := map[result.Optional]result.Rows{}
	for _, row := range res.Rows {
		byTime[row.Time] = append(byTime[row.Time], row)
	}
	_, measured := res.Rows.Find(result.Simulation, result.Key{Metric: t.Metric, Group: t.Group, Threshold: t.Threshold})

	var findings []finding
	thin := false
	for _, time := range times {
		t.Time = result.Some(time)
		then := &result.Result{Rows: byTime[t.Time], Effort: res.Effort}
		_, found := then.Rows.Find(result.Simulation, t.Key)
		if t.Metric.OfJobs() && measured && !found { // an empty window is no miss
			continue
		}
		f := t.judgeAmong(then, replayed, portion(jobs.in(t.Time)))
		// Without an interval, only a miss by many standard errors or a pass with room for what was not seen is final.
		final := f.verdict == result.Fail && f.row.StdErr.Valid || f.verdict == result.Pass && (!replayed || f.row.StdErr.Valid)
		f.thin = t.Metric.OfJobs() && found && !f.row.Low.Valid && !final && effort.Replications > 1
		thin = thin || f.thin
		findings = append(findings, f)
	}
	if findings == nil {
		return finding{row: result.Row{Key: t.Key, Method: result.Simulation}, verdict: result.Pass}
	}
	worst := slices.MaxFunc(findings, func(a, b finding) int {
		return cmp.Or(a.gravity()-b.gravity(), cmp.Compare(t.badness(a.row.Value), t.badness(b.row.Value)))
	})
	worst.thin = thin && worst.gravity() < sureMiss
	if t.Every && worst.reason != "" && t.Metric.OfJobs() {
		worst.reason += fmt.Sprintf(" in the window to %.6g", worst.row.Time.Value)
	} else if t.Every && worst.reason != "" {
		worst.reason += fmt.Sprintf(" at time %.6g", worst.row.Time.Value)
	}
	return worst
}

// How much a finding stands in the way of a plan.
const (
	met = iota
	unknowable
	doubtful
	likelyMiss
	sureMiss
)

func (f finding) gravity() int {
	switch {
	case f.verdict == result.Pass:
		return met
	case f.verdict == result.Fail && f.thin:
		return likelyMiss
	case f.verdict == result.Fail:
		return sureMiss
	case f.tooRare:
		return unknowable
	}
	return doubtful
}
