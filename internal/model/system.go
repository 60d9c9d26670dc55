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
}

// Discipline is sim.Discipline.
type Discipline string

// The disciplines.
const (
	FIFO Discipline = "fifo"
	PS   Discipline = "ps"
)

// Arrivals is sim.Arrivals.
type Arrivals struct {
	Load    float64
	Rate    float64
	Batch   map[int]float64
	Gaps    dist.Distribution
	Profile dist.Profile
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
	Times []float64
	Sizes []float64
	Keys  []int32
}

// View is sim.View.
type View struct {
	Refresh     float64
	Dispatchers int
}

// Transient is sim.Transient.
type Transient struct {
	Until float64
	At    []float64
	Start int
}
