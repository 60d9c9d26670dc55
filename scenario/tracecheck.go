package scenario

import (
	"cmp"
	"math"
	"slices"

	"github.com/lbsim/lbsim/sim"
)

func mean(values []float64) float64 {
	sum := 0.0
	for _, x := range values {
		sum += x
	}
	return sum / float64(max(1, len(values)))
}

// scaleOf returns about the mean size of a trace's jobs, and the work that the farm can do.
func scaleOf(sys sim.System) (size, capacity float64) {
	for _, c := range sys.Clusters {
		capacity += float64(c.Servers) * c.Capacity() / cmp.Or(sys.Busy, 1)
	}
	if sizes := sys.Arrivals.Trace.Sizes; sizes != nil {
		return mean(sizes), capacity
	}
	for _, c := range sys.Classes {
		if c.Size != nil {
			size = max(size, c.Size.Moment(1))
		}
	}
	if size == 0 && sys.Size != nil {
		size = sys.Size.Moment(1)
	}
	return cmp.Or(size, 1), capacity
}

// checkTrace refuses times that make no sense beside the sizes and the farm, which is resolved.
func checkTrace(root value, sys sim.System) {
	v, d := root.key("arrivals").key("trace"), root.trace
	size, capacity := scaleOf(sys)
	span := d.times[d.rows-1]
	loadOf := func(size float64) float64 { return float64(d.rows-1) / span * size / capacity }
	absurd := func(key string, durations []float64) {
		fractional := func(x float64) bool { return x != math.Trunc(x) }
		if mean := mean(durations); !v.key(key).present() && span > 0 && mean >= 5 && loadOf(mean) > 20 && !slices.ContainsFunc(durations, fractional) {
			v.key(key).fail("is needed: read as seconds, whole numbers with a mean of %.4g give a load of %.3g; say ms, us or ns, or s if that is meant", mean, loadOf(mean))
		}
	}
	absurd("latency_unit", d.latencies)
	if !d.unitless && v.key("size").present() {
		absurd("size_unit", d.sizes)
	}
	switch {
	case sys.Arrivals.Users != nil && d.latencies == nil: // nothing goes by the times
	case d.unitless && span >= 1000 && loadOf(size) < 0.002:
		v.key("time_unit").fail("is needed: read as seconds, the times give a load of only %.2g; say ms, us or ns, or s if that is meant", loadOf(size))
	case !d.spreadOut && !v.key("spread").present() && d.bursts(size):
		v.key("spread").fail("is needed: %d of %d jobs share a time with the job before; say true if the times were rounded, or false if the jobs came together", d.tied, d.rows)
	case d.refusal != nil:
		v.fail("%w", d.refusal)
	}
}
