package core

import (
	"math"
	"reflect"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/sim/internal/estimate"
)

// InputLaws is what is known of the draws that make a model's jobs. Replications share it.
//
// An input sums, over the draws that the measured window used, each one less its mean. Whether a
// draw is used never depends on its own value, so by Wald's identity that sum has the mean 0
// exactly: for any gaps, profile, start, policy or client.
type InputLaws struct {
	gap, batch estimate.Input // of one draw, as are all here
	sizes      []*sizeLaw     // by class, if they have their own; none for recorded sizes
}

// NewInputLaws reads the moments of a model's laws.
func NewInputLaws(m *model.Model) *InputLaws {
	laws := new(InputLaws)
	if m.Arrivals.Trace == nil {
		gaps := m.Arrivals.Gaps
		if gaps == nil {
			gaps = dist.Exponential{}
		}
		laws.gap = oneDrawOf("arrivals.gaps", gaps, gaps.Moment(1))
	}
	if m.Arrivals.Batch != nil {
		var jobs, chances []float64
		below := 0.0
		for i, n := range m.BatchJobs {
			jobs, chances = append(jobs, float64(n)/m.MeanBatch), append(chances, m.BatchUpTo[i]-below)
			below = m.BatchUpTo[i]
		}
		laws.batch = oneDrawAmong(jobs, chances)
	}
	switch {
	case m.ClassSized:
		for class := range m.AllClasses() {
			laws.sizes = append(laws.sizes, newSizeLaw(m.ClassLaw(class), m.MeanSize))
		}
	case !m.TraceSized():
		laws.sizes = append(laws.sizes, newSizeLaw(m.Law, m.MeanSize))
	}
	return laws
}

// hugeMoment stands for an infinite one, which a journal cannot hold.
const hugeMoment = 1e100

// OneDraw describes a draw by its first four moments.
func OneDraw(m1, m2, m3, m4 float64) estimate.Input {
	variance := m2 - m1*m1
	switch {
	case !(m4 < hugeMoment): // no run makes such a sum near normal
		return estimate.Input{Expected: m1, Variance: 1, Fourth: hugeMoment}
	case variance < 1e-6*m2: // the differences would be mostly rounding
		return estimate.Input{Expected: m1}
	}
	return estimate.Input{Expected: m1, Variance: variance, Fourth: m4 - 4*m3*m1 + 6*m2*m1*m1 - 3*m1*m1*m1*m1}
}

// oneDrawOf describes a draw from a law, in some unit.
func oneDrawOf(key string, law dist.Distribution, unit float64) estimate.Input {
	defer fault.Blame(key, law)
	moment := func(k int) float64 { return law.Moment(k) / math.Pow(unit, float64(k)) }
	one := OneDraw(moment(1), moment(2), moment(3), moment(4))
	one.Claimed = reflect.Indirect(reflect.ValueOf(law)).Type().PkgPath() != reflect.TypeFor[dist.Exponential]().PkgPath()
	return one
}

func oneDrawAmong(values, chances []float64) estimate.Input {
	var moments [5]float64
	for i, value := range values {
		for k := range moments {
			moments[k] += chances[i] * math.Pow(value, float64(k))
		}
	}
	return OneDraw(moments[1], moments[2], moments[3], moments[4])
}

// sizeLaw is what is known of the sizes of one law, and of their squares, in units of the mean size of all jobs.
type sizeLaw struct {
	unit         float64
	size, square estimate.Input
}

func newSizeLaw(law dist.Distribution, unit float64) *sizeLaw {
	l := &sizeLaw{unit: unit, size: oneDrawOf("size", law, unit)}
	second, fourth := law.Moment(2)/(unit*unit), law.Moment(4)/math.Pow(unit, 4)
	if l.size.Variance > 0 && fourth < hugeMoment {
		// No law gives the eighth moment, so Fourth stays 0. That of the sizes decides for both.
		l.square = estimate.Input{Expected: second, Variance: fourth - second*second, Claimed: l.size.Claimed}
	}
	return l
}

// sizeSums adds up the sizes of one law.
type sizeSums struct{ count, sizes, squares float64 }

// add takes in some sizes, or with a sign of −1 takes them out.
func (s *sizeSums) add(l *sizeLaw, sizes []float64, sign float64) {
	sum, squares := sumAndSquares(sizes)
	s.count += sign * float64(len(sizes))
	s.sizes += sign * sum / l.unit
	s.squares += sign * squares / (l.unit * l.unit)
}

// sumAndSquares takes four values at a time, so that few additions wait for the one before.
func sumAndSquares(values []float64) (sum, squares float64) {
	for ; len(values) >= 4; values = values[4:] {
		a, b, c, d := values[0], values[1], values[2], values[3]
		sum += (a + b) + (c + d)
		squares += (a*a + b*b) + (c*c + d*d)
	}
	for _, x := range values {
		sum += x
		squares += x * x
	}
	return sum, squares
}

// ledger sums what a source draws, a block at a time. The zero value has no laws, and sums nothing.
type ledger struct {
	Laws     *InputLaws
	arrivals float64        // in the blocks before this one
	elapsed  [Block]float64 // this block's times at the base rate, which no profile or end has changed
	jobs     int            // in the batches of all blocks
	sizes    []sizeSums     // of all blocks, as laws.sizes
}

func newLedger(laws *InputLaws) ledger {
	if laws == nil {
		return ledger{}
	}
	return ledger{Laws: laws, arrivals: -Block, sizes: make([]sizeSums, len(laws.sizes))}
}

func (l *ledger) addSizes(law int, sizes []float64) {
	if l.Laws != nil {
		l.sizes[law].add(l.Laws.sizes[law], sizes, 1)
	}
}

// Inputs returns the inputs from time 0 until now: all that was drawn, less what is still unused.
func (s *source) Inputs() (in estimate.Inputs) {
	l := &s.Ledger
	if l.Laws == nil {
		return in
	}
	if s.gaps != nil {
		// The gap before the coming arrival is in use already. Short gaps are many arrivals.
		arrivals := l.arrivals + float64(s.next)
		gaps := l.Laws.gap.Times(arrivals+1, l.elapsed[s.next]*s.m.Arrivals.Rate)
		gaps.Excess = -gaps.Excess
		in[estimate.Arrivals] = gaps
		if s.batches != nil {
			jobs := l.jobs
			for _, unused := range s.batches[s.next:] {
				jobs -= unused
			}
			batches := l.Laws.batch.Times(arrivals, float64(jobs)/s.m.MeanBatch)
			batches.Expected = 0 // the gaps have counted them
			in[estimate.Arrivals].Add(batches)
		}
	}
	for i, law := range l.Laws.sizes {
		unused := s.sizes[s.nextSize:]
		if s.classSizes != nil {
			unused = s.classSizes[i].unused()
		}
		used := l.sizes[i]
		used.add(law, unused, -1)
		in[estimate.Work].Add(law.size.Times(used.count, used.sizes))
		in[estimate.Squares].Add(law.square.Times(used.count, used.squares))
	}
	return in
}
