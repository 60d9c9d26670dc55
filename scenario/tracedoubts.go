package scenario

import (
	"cmp"
	"math"
	"slices"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario/internal/table"
	"github.com/lbsim/lbsim/sim"
)

func mean(values []float64) float64 {
	sum := 0.0
	for _, x := range values {
		sum += x
	}
	return sum / float64(len(values))
}

// judgeRecovery says how the sizes were found, and warns if the log does not bear that out.
func (d *data) judgeRecovery(slots int) {
	size, latency := mean(d.sizes), mean(d.latencies)
	d.tell(result.FileRead.Note("sizes are the latencies less the queueing at %d logged server(s) with %d slot(s) each: a mean of %.4g s, of a latency of %.4g s",
		slices.Max(d.servers)+1, slots, size, latency))
	overtaking := 0
	for i := range d.sizes {
		if d.sizes[i] == 0 && d.latencies[i] > 0 {
			overtaking++
		}
	}
	waited := size < 0.99*latency
	switch {
	case waited && d.tick > size/4:
		d.tell(result.FileDoubted.Warning("its stamps are in steps of %g s, too coarse to take the queueing out, so the sizes are too small even with spread: log finer times, such as NGINX's $msec, or give size", d.tick))
	case overtaking > d.rows/20:
		d.tell(result.FileDoubted.Warning("%d of %d requests ended before a slot was free for them, so the logged servers did more than %d at once and the sizes are too small: raise the trace's slots",
			overtaking, d.rows, slots))
	}
}

// doubtColumns warns of NGINX's variables, in a table or in JSON, that are taken for what they are not.
func (d *data) doubtColumns(k traceKeys) {
	if k.size == "request_time" || k.size == "upstream_response_time" {
		d.tell(result.FileDoubted.Warning("%s includes any wait at the server, which as a size is counted twice: give it as latency, with server: upstream_addr, and the queueing is taken out", k.size))
	}
	if !k.stamped && !k.ends && d.sizes != nil && slices.Contains(table.NginxEnds(), k.time) {
		d.tell(result.FileDoubted.Warning("NGINX's %s tells when a request ended, but is read as its arrival: add stamp: end", k.time))
	}
}

// scaleOf returns about the mean size of a trace's jobs, and the work that the farm can do.
func scaleOf(sys sim.System) (size, capacity float64) {
	for _, c := range sys.Clusters {
		capacity += float64(c.Servers) * c.Capacity()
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

// doubtTrace warns of times that make little sense beside the sizes and the farm, which is resolved.
func doubtTrace(root value, sys sim.System) {
	v, d := root.key("arrivals").key("trace"), root.trace
	warnf := func(format string, args ...any) {
		v.tellOfFile(result.FileDoubted.Warning(format, args...))
	}
	size, capacity := scaleOf(sys)
	if d.sizes == nil && v.key("format").present() {
		warnf("the log has no durations, so its ends stand for arrivals and sizes are drawn, with a mean of %.4g s: add $msec $request_time $upstream_addr to NGINX's log_format and to this one", size)
	}
	if d.crowded() && d.tick > size/10 {
		warnf("its stamps are coarse, and %d of %d jobs share one with the job before, which makes bursts: if they did not come together, add spread: true", d.tied, d.rows)
	}
	span := d.times[d.rows-1]
	rate := float64(d.rows-1) / span
	if load := rate * size / capacity; d.unitless && span >= 1000 && load < 0.002 {
		warnf("read as seconds, its times give a load of only %.2g: if they are milliseconds, add time_unit: ms", load)
	}
	fractional := func(x float64) bool { return x != math.Trunc(x) }
	if span == 0 || d.latencies == nil || slices.ContainsFunc(d.latencies, fractional) {
		return
	}
	latency := mean(d.latencies)
	if latency >= 5 && rate*latency > 20*capacity {
		warnf("its latencies are whole numbers with a mean of %.4g s: if they are milliseconds, divide latency by 1000, since time_unit is for the times alone", latency)
	}
}
