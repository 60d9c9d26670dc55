package result

import (
	"cmp"
	"encoding/json"
	"slices"
)

// Verdict says whether simulation and theory agree.
type Verdict string

// The verdicts. Shown belongs to single checks only.
const (
	Pass         Verdict = "pass"
	Fail         Verdict = "fail"
	Inconclusive Verdict = "inconclusive"
	Shown        Verdict = "shown" // the reference has no known error, so the figure is not judged
)

// Check is the comparison of one simulated figure with its best reference. It
// fails when the two are further apart than Allowance plus Noise.
type Check struct {
	Case Case `json:"case,omitempty"`
	Key
	Against   Method   `json:"against"`
	Simulated float64  `json:"simulated"`
	Predicted float64  `json:"predicted"`
	Allowance Optional `json:"allowance,omitzero"` // for the reference's own error
	Noise     Optional `json:"noise,omitzero"`     // for chance, over all checks together
	Verdict   Verdict  `json:"verdict"`
}

// Order is the fitted power of the number of servers with which an error falls.
type Order struct {
	Metric   Metric  `json:"metric"`
	Expected float64 `json:"expected"`
	// Value, with its 95% interval, is absent if the error was lost in the noise.
	Value   Optional `json:"value,omitzero"`
	Low     Optional `json:"low,omitzero"`
	High    Optional `json:"high,omitzero"`
	Verdict Verdict  `json:"verdict"`
}

// Skipped is a case of a sweep that has no answer.
type Skipped struct {
	Case   Case   `json:"case"`
	Number int    `json:"number"`         // among all the cases, from 0
	Code   Code   `json:"code,omitempty"` // [NoSteadyState], [NoTheory] or [NoAnswer]
	Reason string `json:"reason"`
}

// Stop says why a simulation ended.
type Stop string

// The reasons to stop.
const (
	StopReplications Stop = "replications" // the stated number was done
	StopPrecision    Stop = "precision"    // the interval was narrow enough
	StopMaxEvents    Stop = "max_events"   // the budget ran out first
	StopNoJobs       Stop = "no_jobs"      // there was no response time to be precise about
	StopNoChance     Stop = "no_chance"    // every replication gave the same figures
	StopUnsettled    Stop = "unsettled"    // more replications would not give the figure an interval, since the warm-up is too short
	StopHeavyTail    Stop = "heavy_tail"   // nor would those that the budget allows, since rare huge values decide it
	StopTooRare      Stop = "too_rare"     // splitting found no loss
)

// Effort says how much a simulation did, and why it stopped.
type Effort struct {
	Case         Case     `json:"case,omitempty"`
	Engine       string   `json:"engine"`
	Replications int      `json:"replications"`
	Warmup       Optional `json:"warmup,omitzero"` // simulated time before measuring, in the steady state
	Length       float64  `json:"length"`          // measured time of a replication, on average
	Events       int64    `json:"events"`          // all arrivals, departures and timers, warm-up included
	Arrived      int64    `json:"arrived"`         // jobs in the measured windows: Finished plus Lost
	Finished     int64    `json:"finished"`
	Lost         int64    `json:"lost"`
	Stopped      Stop     `json:"stopped"`
	// Unsettled says that the warm-up was seen to be too short.
	Unsettled bool `json:"unsettled,omitempty"`
	// Unsampled says that the run was too short to meet the rare huge values on which the means depend.
	Unsampled bool `json:"unsampled,omitempty"`
	// Messages is how many the policy was counted to send. Those that follow from its rule alone are not counted.
	Messages int64 `json:"messages,omitempty"`
	// Bottleneck is the group of the service that holds the others up, if there are services.
	Bottleneck string `json:"bottleneck,omitempty"`
	// Split is the replications by splitting that the farm's loss comes from, or 0 if it was counted.
	Split int `json:"split,omitempty"`
	// LossBound is an upper bound on a loss that was seen too seldom for an interval.
	LossBound Optional `json:"loss_bound,omitzero"`
	// Controls names the Inputs that served as control variates, for the figures of the
	// whole period other than percentiles.
	Controls []string `json:"controls,omitempty"`
	// Inputs has the random inputs whose means the run can test.
	Inputs []Input `json:"inputs,omitempty"`
	// ResponseTail is of all measured jobs that succeeded, and ends where they are too few to show it.
	ResponseTail TailCurve `json:"response_tail,omitempty"`
}

// Input says how far a sum of random draws, such as the work that arrived, was from its known mean.
type Input struct {
	Name   string  `json:"name"`
	Excess float64 `json:"excess"` // as a share of the mean
	StdErr float64 `json:"stderr"`
}

// Result is the answer to one question, or to a sweep of them.
type Result struct {
	// Scenario is the question as JSON, with defaults filled in, if it came from a file.
	Scenario json.RawMessage `json:"scenario,omitempty"`
	// TimeUnit is "s" if a trace shows that times are in seconds, and else empty.
	TimeUnit string `json:"time_unit,omitempty"`
	Rows     Rows   `json:"rows"`
	// Warnings and Notes have the words of the Notices of each level. [Result.Tell] adds to all three.
	Warnings []string `json:"warnings"`
	Notes    []string `json:"notes,omitempty"`
	Notices  Notices  `json:"notices,omitempty"`
	// Effort has an entry for each simulated case.
	Effort []Effort `json:"effort,omitempty"`
	// Verdict, its Reasons and the Checks come from a validation.
	Verdict Verdict  `json:"verdict,omitempty"`
	Reasons []string `json:"reasons,omitempty"`
	Checks  []Check  `json:"checks,omitempty"`
	// Orders come from a study of convergence.
	Orders []Order `json:"orders,omitempty"`
	// Servers, Rate, Speedup or Users is the answer of a plan, and Tried the trials on the way to it.
	// Speedup is for a trace, and is relative to the log as it was written.
	Servers int     `json:"servers,omitempty"`
	Rate    float64 `json:"rate,omitempty"`
	Speedup float64 `json:"speedup,omitempty"`
	Users   int     `json:"users,omitempty"`
	Tried   []Trial `json:"tried,omitempty"`
	// Plans takes their place in a sweep, with an entry for every case.
	Plans []Plan `json:"plans,omitempty"`
	// Targets are those of a plan, in the order given.
	Targets []Target `json:"targets,omitempty"`
	// Tuning is the answer of a search for the best values of some keys.
	Tuning *Tuning `json:"tuning,omitempty"`
	// Fit is the answer of a fit.
	Fit *Fit `json:"fit,omitempty"`
	// Skipped has the cases of a sweep that have no rows.
	Skipped []Skipped `json:"skipped,omitempty"`
}

// Rows is a list of figures.
type Rows []Row

// Find returns the first row with this method and key.
func (rows Rows) Find(method Method, key Key) (Row, bool) {
	key.Group = cmp.Or(key.Group, All)
	for _, row := range rows {
		if row.Method == method && row.Key == key {
			return row, true
		}
	}
	return Row{}, false
}

// Where returns the rows that keep accepts, in order.
func (rows Rows) Where(keep func(Row) bool) Rows {
	var kept Rows
	for _, row := range rows {
		if keep(row) {
			kept = append(kept, row)
		}
	}
	return kept
}

// Sort puts the rows of one case in the fixed order: the whole period before the
// snapshots, and then by time, group, metric, level or position, and method. All is the first
// group, and the others keep the order in which they first appear.
func (rows Rows) Sort() {
	groups := map[string]int{All: 0}
	for _, row := range rows {
		if _, seen := groups[row.Group]; !seen {
			groups[row.Group] = len(groups)
		}
	}
	when := func(row *Row) float64 {
		if !row.Time.Valid {
			return -1
		}
		return row.Time.Value
	}
	byMetric, methods := metricOrder(), Methods()
	slices.SortStableFunc(rows, func(a, b Row) int {
		switch {
		case a.Time != b.Time:
			return cmp.Compare(when(&a), when(&b))
		case a.Group != b.Group:
			return groups[a.Group] - groups[b.Group]
		case a.Metric != b.Metric:
			return byMetric(a.Metric, b.Metric)
		case a.Threshold != b.Threshold:
			return cmp.Compare(a.Threshold.Value, b.Threshold.Value)
		case a.Level != b.Level:
			return a.Level - b.Level
		case a.Position != b.Position:
			return a.Position - b.Position
		}
		return slices.Index(methods, a.Method) - slices.Index(methods, b.Method)
	})
}
