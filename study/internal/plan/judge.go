package plan

import (
	"fmt"
	"math"

	"github.com/lbsim/lbsim/result"
)

const (
	// missable is how many rare jobs a run could have missed: three clumps of ten.
	missable = 30
	// surely is the standard errors beyond which chance explains nothing.
	surely = 5
)

// finding is what one size shows about one target.
type finding struct {
	row     result.Row
	verdict result.Verdict
	reason  string // unless it passes
	// blind says that it is inconclusive for lack of data, and not for being near the bound.
	blind bool
	// tooRare says that even a run that saw no such job could not pass.
	tooRare bool
	// thin says that a window had too few jobs for an interval, which more replications would give.
	thin bool
}

// within returns Pass if all of a range meets the target, and Fail if none of it does.
func (t Target) within(low, high float64) result.Verdict {
	switch {
	case t.allows(low) && t.allows(high):
		return result.Pass
	case t.allows(low) || t.allows(high):
		return result.Inconclusive
	}
	return result.Fail
}

// by returns the finding of a figure that lies in a range.
func (t Target) by(row result.Row, low, high float64) finding {
	f := finding{row: row, verdict: t.within(low, high)}
	switch f.verdict {
	case result.Fail:
		f.reason = "misses " + t.Text
	case result.Inconclusive:
		f.reason = "too close to call for " + t.Text
	default:
	}
	return f
}

// judge holds a simulation against the target.
func (t Target) judge(res *result.Result, replayed bool) finding {
	return t.judgeAmong(res, replayed, 1)
}

// judgeAmong is judge for a figure about a portion of the jobs, as a class's or a window's is.
func (t Target) judgeAmong(res *result.Result, replayed bool, portion float64) finding {
	row, found := res.Rows.Find(result.Simulation, t.Key)
	row.Key, row.Method = t.Key, result.Simulation
	effort, margin := res.Effort[0], surely*row.StdErr.Value
	jobs := max(1, portion*float64(effort.Arrived))
	response, _ := res.Rows.Find(result.Simulation, result.Key{Metric: result.Response, Time: t.Time})
	// A figure that few replications saw has so large an error. One whose interval was
	// withheld, as when rare sizes have not come yet, may be far above its estimate.
	hardlySeen := row.StdErr.Valid && margin >= row.Value && (response.Low.Valid || t.Time.Valid && !t.Metric.OfJobs())

	var f finding
	unseen := 0.0 // what the run could have missed
	if t.Metric == result.Loss || t.Metric == result.ResponseOver || t.Metric == result.Tail || t.Metric == result.Full {
		unseen = missable / jobs
	}
	if row.High.Valid && !row.Low.Valid { // the simulator knows of clumps that may be larger
		unseen = max(unseen, row.High.Value-3*row.Value)
	}
	if t.Key == farmLoss && effort.Split > 0 && row.Low.Valid {
		unseen = 0
	}
	switch {
	case effort.Unsettled:
		return finding{row: row, verdict: result.Fail, reason: "did not reach a steady state"}
	case !found && t.Metric != result.Tail:
		return finding{row: row, verdict: result.Inconclusive, reason: "no figure for " + t.Text, blind: true}
	case row.Low.Valid:
		f = t.by(row, row.Low.Value, row.High.Value)
	case replayed && (effort.Replications == 1 || !row.StdErr.Valid): // too few runs or jobs for an interval, on given traffic
		f = t.by(row, row.Value, row.Value)
	case t.Metric == result.Attempts && (!row.StdErr.Valid || margin >= row.Value-1): // retries were hardly seen
		retries := row.Value - 1
		f = t.by(row, 1+retries/10, 1+3*retries+missable/jobs)
		if f.verdict == result.Inconclusive && !t.allows(1+missable/jobs) {
			f.blind, f.tooRare = true, true
			f.reason = fmt.Sprintf("the retries of %s are too rare to show with %.2g jobs", t.Text, jobs)
		}
	case unseen > 0:
		f = t.by(row, row.Value/10, 3*row.Value+unseen)
	case hardlySeen && (t.Metric == result.Wait || t.Metric == result.VirtualWait || t.Metric == result.Queue || t.Metric == result.Held):
		if t.Metric == result.Wait && !replayed {
			unseen = missable * response.Value / jobs // waits as long as a response
		}
		f = t.by(row, row.Value-margin, row.Value+margin+unseen)
	default:
		return t.withoutInterval(row)
	}
	if f.verdict == result.Inconclusive && unseen > 0 && !t.allows(unseen) {
		f.blind, f.tooRare = true, true
		f.reason = fmt.Sprintf("%s is too rare to show with %.2g jobs, and needs %.2g", t.Text, jobs, jobs*unseen/t.Bound)
		if !row.Low.Valid {
			f.reason += fmt.Sprintf("; it is at most about %.2g", min(1, 3*row.Value+unseen))
		}
	}
	return f
}

// withoutInterval judges a figure that can show a wide miss, but never a pass.
func (t Target) withoutInterval(row result.Row) finding {
	margin := math.Abs(row.Value) / 2
	if row.StdErr.Valid {
		margin = surely * row.StdErr.Value
	}
	f := t.by(row, row.Value-margin, row.Value+margin)
	if f.verdict != result.Fail {
		f.verdict, f.reason, f.blind = result.Inconclusive, "no interval for "+t.Text, true
		// More servers give a window no more jobs.
		f.tooRare = t.Metric.OfJobs() && t.Time.Valid && !row.StdErr.Valid
	}
	return f
}

// rarestExact is the rarest tail that has an exact row, and the least bound that one may decide.
const rarestExact = 1e-12

// judgeExactly holds a theory's exact rows against the target, if they can decide it.
func (t Target) judgeExactly(theory result.Rows) (f finding, decided bool) {
	row, found := theory.Find(result.Exact, t.Key)
	if !found && t.Metric == result.Tail {
		// A theory that gives a second level gives all that are not too rare.
		_, found = theory.Find(result.Exact, result.Key{Metric: result.Tail, Group: t.Group, Level: 2})
		row = result.Row{Key: t.Key, Method: result.Exact}
	}
	if !found || t.Every || !t.rising() && max(t.Bound, row.Value) < rarestExact {
		return finding{}, false
	}
	return t.by(row, row.Value, row.Value), true
}
