package model

import (
	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/policy"
)

// System has the fields of sim.System, which documents them. Package sim converts
// its parts to the types here, so the compiler sees to it that they stay alike.
type System struct {
	Clusters   []policy.Cluster
	Discipline Discipline
	Arrivals   Arrivals
	Size       dist.Distribution
	Policy     policy.Policy
	View       View
	Delay      dist.Distribution
	Transient  *Transient
	Order      *policy.Order
	Classes    []policy.Class
	Measure    Measure
	Client     *Client
	Incidents  []Incident
	Health     *float64
}

// Client is sim.Client.
type Client struct {
	Timeout dist.Distribution
	Cancel  bool
	Retries int
	Backoff float64
	Budget  float64
}

// Incident is sim.Incident.
type Incident struct {
	From    float64
	Until   float64
	Servers []int
	Cluster string
	Down    bool
	Speed   float64
}

// Measure is sim.Measure.
type Measure struct {
	Percentiles []float64
	Over        []float64
	Slowdown    bool
	Window      float64
	Relaxation  bool
	Positions   bool
}

// Bursts is sim.Bursts.
type Bursts struct {
	Factors []float64
	Stays   []float64
}

// Discipline is sim.Discipline.
type Discipline string

// The disciplines.
const (
	FIFO       Discipline = "fifo"
	PS         Discipline = "ps"
	Priority   Discipline = "priority"
	Preemptive Discipline = "preemptive"
	SJF        Discipline = "sjf"
	SRPT       Discipline = "srpt"
	LAS        Discipline = "las"
)

// Arrivals is sim.Arrivals.
type Arrivals struct {
	Load    float64
	Rate    float64
	Batch   map[int]float64
	Spill   bool
	Gaps    dist.Distribution
	Profile dist.Profile
	Bursts  *Bursts
	Keys    Keys
	Trace   *Trace
}

// Keys is sim.Keys.
type Keys struct {
	Count int
	Zipf  float64
}

// Trace is sim.Trace.
type Trace struct {
	Times     []float64
	Sizes     []float64
	Keys      []int32
	Classes   []int32
	Outside   []float64
	Latencies []float64
}

// View is sim.View.
type View struct {
	Refresh     float64
	Dispatchers int
}

// Transient is sim.Transient.
type Transient struct {
	Until  float64
	At     []float64
	Start  int
	Starts []map[int]float64
}
