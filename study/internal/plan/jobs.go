package plan

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/traits"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/system"
)

// classes returns the classes of a resolved system, or of its pool.
func classes(sys sim.System) []policy.Class {
	if len(sys.Classes) > 0 {
		return sys.Classes
	}
	pool, _ := sys.Pool()
	return pool.Classes
}

// ClassNames returns the groups that are classes.
func ClassNames(sys sim.System) (names []string) {
	sys, err := sys.Resolve()
	if err != nil {
		return nil
	}
	for _, c := range classes(sys) {
		names = append(names, c.Name)
	}
	return names
}

// windowEnds returns the times of the windows' rows.
func windowEnds(sys sim.System) []float64 {
	m := model.Model{System: system.System(sys)}
	ends := make([]float64, m.Windows())
	for i := range ends {
		ends[i] = m.WindowEnd(i)
	}
	return ends
}

// BusyWindows returns how many windows expect so many jobs that no run leaves them empty.
func BusyWindows(sys sim.System) (busy int) {
	if sys.Measure.Window == 0 {
		return 0
	}
	sys, err := sys.Resolve()
	if err != nil {
		return 0
	}
	for _, end := range windowEnds(sys) {
		if (jobSet{sys: sys, class: allClasses}).in(result.Some(end)).expected() >= 20 {
			busy++
		}
	}
	return busy
}

const allClasses = -1

// jobSet is the jobs of one class or of all, over the whole period or in one window.
type jobSet struct {
	sys     sim.System // resolved
	classes []policy.Class
	class   int
	window  result.Optional // its end
}

// jobsOf returns the jobs of a class, or for any other group all jobs.
func jobsOf(sys sim.System, group string) jobSet {
	all := classes(sys)
	return jobSet{sys: sys, classes: all, class: slices.IndexFunc(all, func(c policy.Class) bool { return c.Name == group })}
}

func (j jobSet) in(window result.Optional) jobSet {
	j.window = window
	return j
}

// span returns the times from which and before which the jobs arrive. The steady state has one unit.
func (j jobSet) span() (from, to float64) {
	switch trace := j.sys.Arrivals.Trace; {
	case j.sys.Transient != nil:
		to = j.sys.Transient.Until
	case trace != nil:
		to = 2*trace.Times[len(trace.Times)-1] + 1
	default:
		to = 1
	}
	if j.window.Valid {
		return j.window.Value - j.sys.Measure.Window, min(to, j.window.Value)
	}
	return 0, to
}

// recorded returns the places in the trace of the jobs that may be in the set.
func (j jobSet) recorded() (places []int) {
	trace := j.sys.Arrivals.Trace
	from, to := j.span()
	first, _ := slices.BinarySearch(trace.Times, from)
	for i := first; i < len(trace.Times) && trace.Times[i] < to; i++ {
		if j.class == allClasses || trace.Classes == nil || int(trace.Classes[i]) == j.class {
			places = append(places, i)
		}
	}
	return places
}

// expected returns how many jobs the set has in one replication, on average.
func (j jobSet) expected() float64 {
	arrivals, share := j.sys.Arrivals, 1.0
	if j.class != allClasses && (arrivals.Trace == nil || arrivals.Trace.Classes == nil) {
		total := 0.0
		for _, c := range j.classes {
			total += cmp.Or(c.Share, 1)
		}
		share = cmp.Or(j.classes[j.class].Share, 1) / total
	}
	if arrivals.Trace != nil {
		return share * float64(len(j.recorded()))
	}
	if arrivals.Users != nil {
		arrivals.Rate = unhinderedRate(j.sys, j.sys.Clusters[0].Speed)
	}
	from, to := j.span()
	length := to - from
	if arrivals.Profile != nil && length > 0 {
		length = quad.Fixed(arrivals.Profile.Factor, from, to, 100, nil, 0)
	}
	return share * arrivals.Rate * traits.MeanBatch(j.sys.Arrivals) * length
}

// recordedSizes returns the sizes of the set's jobs, or nil if the trace gives none.
func (j jobSet) recordedSizes() (sizes []float64) {
	trace := j.sys.Arrivals.Trace
	if trace == nil || trace.Sizes == nil {
		return nil
	}
	for _, i := range j.recorded() {
		sizes = append(sizes, trace.Sizes[i])
	}
	return sizes
}

// law returns the law from which the set's sizes are drawn.
func (j jobSet) law() dist.Distribution {
	switch {
	case j.class == allClasses:
		return j.sys.Sizes()
	case j.classes[j.class].Size != nil:
		return j.classes[j.class].Size
	}
	return j.sys.Size
}

// largerThan returns the share of the set's jobs that are above a size.
func (j jobSet) largerThan(size float64) float64 {
	sizes := j.recordedSizes()
	if sizes == nil {
		return j.law().Survival(max(0, size))
	}
	all := len(sizes)
	return float64(len(slices.DeleteFunc(sizes, func(x float64) bool { return x <= size }))) / float64(all)
}
