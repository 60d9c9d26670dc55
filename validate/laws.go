package validate

import (
	"slices"

	"github.com/lbsim/lbsim/internal/root"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// laws are those of the response and the wait of a group's jobs, served oldest first.
type laws struct {
	quantile       func(share float64) float64 // of the response
	response, wait func(t float64) float64     // the share that take longer
}

// addLaws adds the usual percentiles, and what the system's Measure asks for.
func (p *prediction) addLaws(group string, method result.Method, l laws, allowance func(share float64) result.Optional) {
	if l.quantile == nil {
		return
	}
	addPercentile := func(metric result.Metric, value float64, judged bool) {
		var bin result.Optional
		if judged {
			bin = result.Some(value / 256) // a simulated one is read from bins of 0.4%
		}
		p.add(result.Key{Metric: metric, Group: group}, method, value, bin)
	}
	ask := p.sys.Measure
	metrics := slices.DeleteFunc(result.Metrics(), func(m result.Metric) bool { return m.Base() == m })
	for _, percent := range ask.Percentiles {
		metrics = append(metrics, result.Response.Percentile(percent), result.Wait.Percentile(percent))
	}
	for _, metric := range slices.Compact(slices.Sorted(slices.Values(metrics))) {
		share, _ := metric.Quantile()
		if metric.Base() == result.Response {
			addPercentile(metric, l.quantile(share), method == result.Exact)
			continue
		}
		// Where about this share of jobs do not wait at all, a simulated percentile
		// is 0 in some runs only, and far from normal.
		margin, atOnce := min(share, 1-share)/10, 1-l.wait(0)
		addPercentile(metric, root.Quantile(l.wait, 1-share, l.quantile(0.5)), method == result.Exact && (atOnce < share-margin || atOnce > share+margin))
	}
	for _, threshold := range slices.Compact(slices.Sorted(slices.Values(ask.Over))) {
		share := l.response(threshold)
		p.add(result.Key{Metric: result.ResponseOver, Group: group, Threshold: result.Some(threshold)}, method, share, allowance(share))
	}
}

// askedLike returns a reference system that is asked for the figures of a simulated one too.
func askedLike(reference, simulated sim.System) sim.System {
	own, ask := reference.Measure, simulated.Measure
	asked := reference
	asked.Measure.Percentiles = slices.Compact(slices.Sorted(slices.Values(slices.Concat(own.Percentiles, ask.Percentiles))))
	asked.Measure.Over = slices.Compact(slices.Sorted(slices.Values(slices.Concat(own.Over, ask.Over))))
	asked.Measure.Slowdown = own.Slowdown || ask.Slowdown
	asked.Measure.Relaxation = own.Relaxation || ask.Relaxation
	asked.Measure.Positions = own.Positions || ask.Positions
	if _, err := asked.Resolve(); err != nil { // they have no meaning there
		return reference
	}
	return asked
}
