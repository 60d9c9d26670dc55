package policy

import (
	"cmp"
	"math"

	"github.com/lbsim/lbsim/internal/fault"
)

// Scaler is a rule of autoscaling. Like a [Policy], it is a description that many replications share.
type Scaler interface {
	// New returns the state of one replication, for a farm that begins with some servers.
	New(servers int) (ScaleRule, error)
	// Memory is how far back the rule looks, which a warm-up must cover.
	Memory() float64
}

// ScaleRule returns the servers that there should be, starting ones included. The
// answer is kept within the farm's least and most.
type ScaleRule func(Usage) int

// Usage is what a [ScaleRule] sees at one of its steps.
type Usage struct {
	Now             float64
	Ready, Starting int
	// These are means over the ready servers, and over the time since the last step.
	Utilization float64 // the share of the slots that were in use
	Queue       float64 // the jobs for each server, those in the balancer's line included
}

// NoHold is the [HPA.Hold] that lets servers go at once.
const NoHold = -1

// HPA is the rule of Kubernetes' horizontal pod autoscaler, with no behavior stated.
type HPA struct {
	Target  float64
	ByQueue bool // the target is of [Usage.Queue], and not of the utilization
	// Hold is for how long the highest wish counts. Zero means 300; see [NoHold].
	Hold float64
}

// Memory implements [Scaler].
func (h HPA) Memory() float64 { return max(0, cmp.Or(h.Hold, 300)) }

// New implements [Scaler].
func (h HPA) New(servers int) (ScaleRule, error) {
	if err := fault.Positive("target", h.Target); err != nil {
		return nil, err
	}
	if !h.ByQueue && h.Target > 1 {
		return nil, fault.At("target", "a utilization is a share up to 1, such as 0.7, not %v", h.Target)
	}
	if h.Hold != NoHold && fault.NotNegative("hold", h.Hold) != nil {
		return nil, fault.NotNegative("hold", h.Hold)
	}
	type wish struct {
		at      float64
		servers int
	}
	wishes := []wish{{0, servers}} // each is later and lower than the one before
	return func(u Usage) int {
		latest := wish{u.Now, h.wish(u)}
		for len(wishes) > 0 && u.Now-wishes[0].at >= h.Memory()*(1-1e-9) {
			wishes = wishes[1:]
		}
		for len(wishes) > 0 && wishes[len(wishes)-1].servers <= latest.servers {
			wishes = wishes[:len(wishes)-1]
		}
		wishes = append(wishes, latest)
		return min(wishes[0].servers, max(2*(u.Ready+u.Starting), 4))
	}, nil
}

// wish takes starting servers to be idle, so that they are not ordered twice.
func (h HPA) wish(u Usage) int {
	const tolerance = 0.1
	ratio, current := u.Utilization/h.Target, u.Ready+u.Starting
	if h.ByQueue {
		ratio = u.Queue / h.Target
	}
	needed := ratio * float64(u.Ready)
	if ratio >= 1-tolerance && needed <= (1+tolerance)*float64(current) {
		return current
	}
	return int(math.Ceil(min(needed, math.MaxInt32) - 1e-9))
}
