// Package result holds the figures that simulation and theory give, finds them
// again, and reads and writes them as JSON. Package table writes them as text and CSV.
package result

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
)

// Metric names what a figure measures.
type Metric string

// The metrics. A queue's length counts the job in service.
const (
	Tail          Metric = "tail"            // share of servers with at least Level jobs
	Queue         Metric = "queue"           // mean jobs per server
	Utilization   Metric = "utilization"     // share of all slots that are in use
	Held          Metric = "held"            // mean jobs in the balancer's line
	Messages      Metric = "messages"        // that the policy sends for each job
	Servers       Metric = "servers"         // under autoscaling: those that are paid for, starting and leaving ones too
	TimeShare     Metric = "time_share"      // the share of the whole response that a service takes, or its wait at the step Position
	Share         Metric = "share"           // a cluster's share of the jobs that were finished
	Full          Metric = "full"            // share of servers with a full buffer
	Loss          Metric = "loss"            // share of arriving jobs that were lost
	Response      Metric = "response"        // mean time from arrival to end
	ResponseP50   Metric = "response_p50"    // its median
	ResponseP90   Metric = "response_p90"    // its 90th percentile
	ResponseP99   Metric = "response_p99"    // its 99th percentile
	ResponseP999  Metric = "response_p999"   // its 99.9th percentile
	Wait          Metric = "wait"            // mean time from arrival to first service
	ResponseOver  Metric = "response_over"   // share of finished jobs whose response is longer than Threshold
	Attempts      Metric = "attempts"        // mean attempts of a job
	Goodput       Metric = "goodput"         // jobs that succeed in a unit of time
	Hits          Metric = "hits"            // share of finished jobs whose key was in their server's cache
	Slowdown      Metric = "slowdown"        // mean of response over size
	VirtualWait   Metric = "virtual_wait"    // the wait of a job that would arrive at a snapshot
	Relaxation    Metric = "relaxation"      // when the mean virtual wait first falls to half of its start
	ServiceRate   Metric = "service_rate"    // pools: mean size over mean response
	LogEmpty      Metric = "log_empty"       // pools: logarithm of the chance of having no job
	Idle          Metric = "idle"            // pools: the chance that the server at Position has no job
	ResponseAt    Metric = "response_at"     // pools: Response, of the jobs whose window of servers begins at Position
	ServiceRateAt Metric = "service_rate_at" // pools: ServiceRate, likewise
	Capacity      Metric = "capacity"        // the most jobs that a logged farm can do in a unit of time
	CoverageQueue Metric = "coverage_queue"  // share of runs whose queue is inside the CLT band
	CoverageTail  Metric = "coverage_tail"   // share of runs whose tail is inside the CLT band
	RunError      Metric = "run_error"       // root mean square distance of one run's queue from the limit
	Bias          Metric = "bias"            // the mean queue less the limit
	Remainder     Metric = "remainder"       // the exact mean queue less the refined one
)

// Metrics returns every metric that has a constant, in the order in which rows are
// sorted. Other percentiles are named by [Metric.Percentile].
func Metrics() []Metric {
	return []Metric{
		Servers, Queue, Held, Utilization, Full, Loss, Attempts, Messages, Goodput, Hits, Share, Response, ResponseP50, ResponseP90, ResponseP99, ResponseP999,
		ResponseOver, Wait, Slowdown, VirtualWait, Relaxation, ServiceRate, LogEmpty, Tail, Idle, ResponseAt, ServiceRateAt,
		CoverageQueue, CoverageTail, RunError, Bias, Remainder, Capacity, TimeShare,
	}
}

// OfJobs reports whether the metric is about jobs, and not about what servers hold.
// The time of such a row is the end of a window, and that of any other a snapshot's.
func (m Metric) OfJobs() bool {
	return slices.Contains([]Metric{Loss, Attempts, Goodput, Hits, Share, Response, ResponseOver, Wait, Slowdown}, m.Base())
}

// Rises reports whether more of the metric is better, so that a bound on it is a floor.
func (m Metric) Rises() bool {
	return slices.Contains([]Metric{Goodput, Hits, ServiceRate, ServiceRateAt, LogEmpty, Capacity}, m)
}

// Method names how a figure was obtained.
type Method string

// The methods.
const (
	Simulation Method = "simulation" // a Monte Carlo estimate
	Measured   Method = "measured"   // what a log says that its jobs really took
	ByFit      Method = "fitted"     // what follows from the farm that was fitted to a log
	Exact      Method = "exact"      // exact for this number of servers
	Refined    Method = "refined"    // the limit plus its 1/N term
	Refined2   Method = "refined2"   // the limit plus its 1/N and 1/N² terms
	Fluid      Method = "fluid"      // the limit as the number of servers grows
	CLT        Method = "clt"        // the spread of one run round the limit
	Expected   Method = "expected"   // a value that the user gave to a validation
	Ideal      Method = "ideal"      // balanced fairness, for a pool that only approaches it
	Difference Method = "difference" // in a sweep of policies: the simulated figure less the first policy's
)

// Methods returns every method, in the order in which rows are sorted.
func Methods() []Method {
	return []Method{Simulation, Measured, ByFit, Difference, Expected, Exact, Refined2, Refined, Fluid, CLT, Ideal}
}

// All is the group of every server and every job.
const All = "all"

// Optional is a number that may be absent. The zero value is absent.
type Optional struct {
	Value float64
	Valid bool
}

// Some returns x as a number that is present.
func Some(x float64) Optional { return Optional{Value: x, Valid: true} }

// String returns the shortest text that reads back as the number, or "" if it is absent.
func (o Optional) String() string {
	if !o.Valid {
		return ""
	}
	return strconv.FormatFloat(o.Value, 'g', -1, 64)
}

// MarshalJSON writes the number, or null.
func (o Optional) MarshalJSON() ([]byte, error) {
	if !o.Valid {
		return []byte("null"), nil
	}
	return json.Marshal(o.Value)
}

// UnmarshalJSON reads a number, or null.
func (o *Optional) UnmarshalJSON(data []byte) error {
	*o = Optional{Valid: string(data) != "null"}
	return json.Unmarshal(data, &o.Value)
}

// Key says which figure a row or a check is about.
type Key struct {
	Metric Metric `json:"metric"`
	// Group is All, or the name of a cluster, a class or a service. In a look-up, "" means All.
	Group string `json:"group"`
	// Level is the n of "at least n jobs", and 0 for metrics that have none.
	Level int `json:"level,omitempty"`
	// Position is a server's number from 1, and 0 for metrics that have none.
	Position int `json:"position,omitempty"`
	// Threshold is that of [ResponseOver].
	Threshold Optional `json:"threshold,omitzero"`
	// Time is that of a snapshot, or for a figure about jobs the end of its window. Without it the figure is of the steady state,
	// or of the whole period of a transient or a trace.
	Time Optional `json:"time,omitzero"`
}

// Label returns the key in words, such as "tail 2 of fast at time 10".
func (k Key) Label() string {
	text := string(k.Metric)
	if k.Level > 0 {
		text += fmt.Sprintf(" %d", k.Level)
	}
	if k.Position > 0 {
		text += fmt.Sprintf(" %d", k.Position)
	}
	if k.Threshold.Valid {
		text += " " + k.Threshold.String()
	}
	if k.Group != All && k.Group != "" {
		text += " of " + k.Group
	}
	if k.Time.Valid {
		text += fmt.Sprintf(" at time %.6g", k.Time.Value)
	}
	return text
}

// Row is one figure by one method.
type Row struct {
	Case Case `json:"case,omitempty"`
	Key
	Method Method  `json:"method"`
	Value  float64 `json:"value"`
	// StdErr is the standard error of a simulated value.
	StdErr Optional `json:"stderr,omitzero"`
	// Low and High are the 95% interval of a simulated value, or the 95% band of
	// one run under the method CLT. A share that was hardly seen has only High, its upper bound.
	Low  Optional `json:"low,omitzero"`
	High Optional `json:"high,omitzero"`
	// SD is the standard deviation of one run at one instant.
	SD Optional `json:"sd,omitzero"`
	// Error estimates how far this farm's figure may be from that of an approximate theory.
	Error Optional `json:"error,omitzero"`
	// Far marks a limit whose Error is a fifth of it or more, or is not known. It is
	// not this farm's figure, and nothing should be ranked or decided by it.
	Far bool `json:"far,omitempty"`
}
