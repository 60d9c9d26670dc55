package fluid

import (
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/result"
)

// negligible is the mass below which a level need not be kept.
const negligible = 1e-13

// system is a farm's model at one depth.
type system struct {
	Layout
	model       Model
	queues      *queues                   // nil unless sizes are exponential and the policy is built in
	loss        func(s []float64) float64 // nil for a policy's own model
	virtualWait func(s []float64) float64 // nil where there is none
}

func (f Farm) system(depths []int) (*system, error) {
	var err error
	sys := &system{Layout: newLayout(f, depths, []float64{1})}
	for i, levels := range sys.levels {
		if err := f.checkThroughput(i, levels); err != nil {
			return nil, err
		}
	}
	switch {
	case !f.exponential():
		if err := f.checkPhased(); err != nil {
			return nil, err
		}
		if f.phases() == nil {
			return nil, fmt.Errorf("%w: a finite ODE needs sizes of at most %d exponential phases", ErrNotCovered, mostChain)
		}
		p, err := newPhased(f, depths)
		if err != nil {
			return nil, err
		}
		sys.Layout, sys.model, sys.loss = p.Layout, p.model(), p.lengths.loss
		if f.Routing.Draws > 0 {
			sys.virtualWait = p.virtualWait
		}
	case f.Routing.Custom != nil:
		sys.model, err = f.Routing.Custom(sys.Layout)
		if err != nil {
			return nil, err
		}
		if sys.model.Drift == nil || len(sys.model.Start) < sys.size() {
			return nil, fmt.Errorf("the policy's fluid model needs a drift, and the %d coordinates of its layout", sys.size())
		}
		sys.own = sys.model.Start[sys.tailCount():]
		if f.slotted() && !sys.model.knowsSlots {
			return nil, fmt.Errorf("%w: with slots or a throughput, a policy's own model must come from Layout.Model, which knows their rates", ErrNotCovered)
		}
	default:
		sys.queues, err = newQueues(sys.Layout)
		if err != nil {
			return nil, err
		}
		sys.model, sys.loss = sys.queues.model(), sys.queues.loss
		if f.Routing.Draws > 0 && f.Routing.Pieces == 1 && !f.slotted() {
			sys.virtualWait = sys.queues.virtualWait
		}
	}
	sys.model.builtIn = f.Routing.Custom == nil
	if f.Profile != nil {
		sys.model.NextBreak = f.Profile.NextBreak
	}
	if f.LimitOnly {
		sys.model.Noise = nil
	}
	return sys, nil
}

func (f Farm) needsPDE() bool { return f.PDE || !f.exponential() && f.phases() == nil }

func (sys *system) snapshot(s State) Snapshot {
	shot := sys.Layout.snapshot(s)
	if sys.virtualWait != nil {
		shot.VirtualWait = sys.virtualWait(s.Limit)
	}
	return shot
}

// firstDepths returns the depths to try first.
func (f Farm) firstDepths() []int {
	const mostSlots = 256 // more may well stay empty
	depths := slices.Repeat([]int{f.longestStart() + 15 + len(f.batchTail())}, len(f.Clusters))
	for i, c := range f.Clusters {
		depths[i] += min(c.slots(), mostSlots) - 1
	}
	return depths
}

// deepened returns the depths doubled for each cluster whose cut-off level holds
// mass in s, or nil if none does.
func (l Layout) deepened(s []float64) (depths []int) {
	for i, levels := range l.levels {
		if l.cut(i) && l.Tail(s, i, levels) > negligible {
			if depths == nil {
				depths = slices.Clone(l.levels)
			}
			depths[i] *= 2
		}
	}
	return depths
}

// trimmed returns the depths that keep the levels with mass in s, and two more.
func (l Layout) trimmed(s []float64) []int {
	depths := slices.Clone(l.levels)
	for i := range depths {
		for depths[i] > 3 && l.Tail(s, i, depths[i]-2) <= negligible {
			depths[i]--
		}
	}
	return depths
}

// moved returns a state of another layout in this one.
func (l Layout) moved(from Layout, s []float64) []float64 {
	out := make([]float64, l.size())
	for i := range l.levels {
		copy(out[l.first[i]:l.first[i+1]], s[from.first[i]:from.first[i+1]])
	}
	copy(out[l.tailCount():], s[from.tailCount():])
	return out
}

func tooDeep(coordinates int) result.Notice {
	return result.LeftOut.Warning("the CLT band and the 1/N term are left out: the model has %d coordinates, and the limit is %d", coordinates, mostBand)
}
