package estimate

import (
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/result"
)

const (
	// FewestControlled is how many replications control variates need.
	FewestControlled = 20
	// mostKurtosis is how far from normal one replication's sum of an input may be.
	mostKurtosis = 0.02
	// offAlpha is the chance that a sound input is taken to be off its mean.
	offAlpha = 1e-5
	// mostGain bounds the factor by which controls shrink a standard error. They can explain a
	// figure almost wholly, as they do the utilization, but not what is left of the warm-up's bias.
	mostGain = 5
	// mostControlled bounds the levels and positions, each of which keeps its sums by batch.
	mostControlled = 20_000
)

// figure is a ratio that may also keep its sums by batch, for control variates.
type figure struct {
	stats.Ratio
	x, y []float64
}

func (f *figure) add(x, y float64, batched bool) {
	if batched {
		f.x, f.y = addToBatch(f.x, f.N, x), addToBatch(f.y, f.N, y)
	}
	f.Add(x, y)
}

func (f *figure) clone() figure { return figure{f.Ratio, slices.Clone(f.x), slices.Clone(f.y)} }

func addToBatch(sums []float64, replication int, value float64) []float64 {
	sums = lists.Extend(sums, min(replication+1, stats.Batches))
	sums[replication%stats.Batches] += value
	return sums
}

// inputEstimate is one input over all replications.
type inputEstimate struct {
	total  Input
	excess figure // over what is expected
}

// nearNormal reports whether a replication has enough draws for their sum to be about normal.
func (in *inputEstimate) nearNormal() bool {
	return in.total.Fourth*float64(in.excess.N) <= mostKurtosis*in.total.Variance*in.total.Variance
}

// stdErr is at least what the law implies, since a sum that is low by chance also varies less.
func (in *inputEstimate) stdErr() float64 {
	return max(in.excess.StdErr(), math.Sqrt(in.total.Variance)/in.total.Expected)
}

func (in *inputEstimate) off() bool {
	return math.Abs(in.excess.Value()) > stats.T(offAlpha, in.excess.N)*in.stdErr()
}

// testable returns the kinds of input that vary, and whose means these runs can test.
func (e *Estimator) testable() (kinds []int) {
	for kind := range e.inputs {
		in := &e.inputs[kind]
		if in.excess.N > 1 && in.total.Variance > 0 && in.nearNormal() && (kind != Squares || e.inputs[Work].nearNormal()) {
			kinds = append(kinds, kind)
		}
	}
	return kinds
}

// UseControls turns control variates on. It must come before the first replication.
func (e *Estimator) UseControls() {
	// One window gains little from the inputs of all, and the windows must add up to the whole.
	e.batched = e.m.Windows() == 0
}

func (e *Estimator) addInputs(one *Summary) {
	figures := e.m.Positions()
	for _, levels := range one.Area {
		figures += len(levels)
	}
	e.unrecorded = e.unrecorded || one.Inputs == nil
	e.batched = e.batched && !e.unrecorded && figures <= mostControlled
	if e.unrecorded {
		e.inputs = [InputKinds]inputEstimate{}
		return
	}
	e.batches = addToBatch(e.batches, e.Runs, 1)
	for kind, in := range one.Inputs {
		e.inputs[kind].total.Add(in)
		e.inputs[kind].excess.add(in.Excess, in.Expected, e.batched)
	}
}

// fit is the control variates of the runs so far. The zero value is none.
type fit struct {
	controls *stats.Controls
	kinds    []int
	errors   float64 // standard errors in half a 95% interval
}

func (e *Estimator) fit() (f fit) {
	// Where giants make much of the noise, taking out the rest would leave a skewed error that looks small.
	if !e.batched || e.Runs < FewestControlled || !e.inputs[Arrivals].nearNormal() || !e.inputs[Work].nearNormal() {
		return fit{}
	}
	var kinds []int
	var sums [][]float64
	for _, kind := range e.testable() {
		in := &e.inputs[kind]
		if in.off() {
			return fit{}
		}
		if !in.total.Claimed {
			kinds, sums = append(kinds, kind), append(sums, in.excess.x)
		}
	}
	controls, used := stats.NewControls(e.batches, sums)
	for _, i := range used {
		f.kinds = append(f.kinds, kinds[i])
	}
	f.controls, f.errors = controls, stats.T(0.05, stats.Samples(e.Runs, len(used)))
	return f
}

// estimate returns a figure's value and, given two runs, its standard error and half its 95% interval.
func (f fit) estimate(of *figure, plainErrors float64) (value, stdErr, half float64) {
	switch {
	case of.N < 2:
		return of.Value(), 0, 0
	case f.controls == nil || of.x == nil:
		return of.Value(), of.StdErr(), plainErrors * of.StdErr()
	}
	value, stdErr = f.controls.Ratio(of.x, of.y)
	least := of.StdErr() / mostGain
	if 2*of.Seen < of.N { // a few sightings can be fitted by chance
		least = of.StdErr()
	}
	stdErr = max(stdErr, least)
	return value, stdErr, f.errors * stdErr
}

// Inputs returns the inputs whose means can be tested, the names of those that serve as controls,
// and a warning for each that is far from its mean.
func (e *Estimator) Inputs() (inputs []result.Input, controls []string, warnings result.Notices) {
	for _, kind := range e.testable() {
		in := &e.inputs[kind]
		inputs = append(inputs, result.Input{Name: InputNames[kind], Excess: in.excess.Value(), StdErr: in.stdErr()})
		if in.off() {
			warnings = append(warnings, result.InputOff.Warning("the input %q is %+.3g%% from its known mean, which is %.0f standard errors, so no control variates are used: "+
				"a distribution does not draw what its Moment says, or the random source is not even",
				InputNames[kind], 100*in.excess.Value(), math.Abs(in.excess.Value())/in.stdErr()))
		}
	}
	for _, kind := range e.fit().kinds {
		controls = append(controls, InputNames[kind])
	}
	return inputs, controls, warnings
}
