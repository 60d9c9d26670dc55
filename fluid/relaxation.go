package fluid

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/result"
)

// Relaxation is how a farm works off the backlog that it starts with.
type Relaxation struct {
	// Time is when the virtual wait first falls to half of what it was at time 0. It is
	// +Inf if that is not within the period, and 0 if there was no wait to begin with.
	Time float64
	// Error estimates the numerical error of Time.
	Error float64
	// Notices say if the wait does not stay down.
	Notices result.Notices
}

// Recovery returns the time of [Farm.Relaxation] alone.
func (f Farm) Recovery(ctx context.Context, until float64) (float64, error) {
	r, err := f.Relaxation(ctx, until)
	return r.Time, err
}

// Relaxation follows the virtual wait of a farm that starts with a backlog, up to until.
func (f Farm) Relaxation(ctx context.Context, until float64) (Relaxation, error) {
	f, err := f.resolve()
	err = cmp.Or(err, fault.Positive("until", until))
	if err != nil {
		return Relaxation{}, err
	}
	if f.longestStart() < 1 || f.Routing.Draws == 0 || f.Routing.Pieces > 1 || f.slotted() {
		return Relaxation{}, fault.At("start", "a recovery time needs a backlog, and whole jobs sent to the shortest of some draws, with no slots or throughput")
	}
	f.LimitOnly = true
	at := f.relaxationTimes(until)
	course, err := f.Evolve(ctx, until, at)
	if err != nil {
		return Relaxation{}, err
	}
	waits := make([]float64, len(at))
	for i, shot := range course.Snapshots {
		waits[i] = shot.VirtualWait
	}
	half := waits[0] / 2
	after := slices.IndexFunc(waits, func(wait float64) bool { return wait <= half })
	switch after {
	case -1:
		return Relaxation{Time: math.Inf(1)}, nil
	case 0:
		return Relaxation{}, nil
	}
	fall := func(i int) float64 { return (waits[i-1] - waits[i]) / (at[i] - at[i-1]) }
	r := Relaxation{Time: at[after] - (half-waits[after])/fall(after), Notices: relapse(at[after:], waits[after:], half)}
	// The chord is off by as much as its slope differs from its neighbours'.
	bend := math.Abs(fall(max(after-1, 1))-fall(after)) + math.Abs(fall(min(after+1, len(at)-1))-fall(after))
	width, solver := at[after]-at[after-1], (1e-8+course.Error)*max(1, waits[0])
	r.Error = min(width, bend*width/fall(after)) + 2*solver/fall(after)
	return r, nil
}

// relaxationTimes returns 0, and times that rise by one factor from a small part of a
// service. A crossing is then read to the same digits, however long the period.
func (f Farm) relaxationTimes(until float64) []float64 {
	shortest := until
	for i := range f.Clusters {
		shortest = min(shortest, 1/f.serviceRate(i))
	}
	at := make([]float64, 2001)
	floats.LogSpan(at[1:], shortest/64, until)
	at[len(at)-1] = until
	return at
}

// relapse warns if the waits from the first crossing on do not stay down.
func relapse(at, waits []float64, half float64) result.Notices {
	const (
		wellAbove = 1.25 // times the low
		matters   = 0.04 // of the level
	)
	const first = "the relaxation time is only a first crossing: the fluid virtual wait "
	back := slices.IndexFunc(waits, func(wait float64) bool { return wait > half*(1+1e-4) })
	low, end := floats.MinIdx(waits), waits[len(waits)-1]
	switch {
	case back >= 0:
		return result.Notices{result.Relapse.Warning(first+"is back above %.3g, half of its start, at time %.3g, and ends at %.3g", half, at[back], end)}
	case end > wellAbove*waits[low] && end-waits[low] > matters*half:
		return result.Notices{result.Relapse.Warning(first+"falls to %.3g at time %.3g, and has climbed to %.3g by the end", waits[low], at[low], end)}
	}
	return nil
}
