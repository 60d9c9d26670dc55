package sim

import (
	"fmt"
	"math"

	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/result"
)

// traceNotes describes the traffic of a trace, and what its intervals mean.
func traceNotes(m *model.Model) result.Notices {
	times := m.Arrivals.Trace.Times
	jobs, span := float64(len(times)), times[len(times)-1]-times[0]
	sizes, chance := math.Sqrt(max(0, m.Law.Moment(2)/(m.MeanSize*m.MeanSize)-1)), "the chance in routing and in the drawn sizes"
	if m.TraceSized() {
		sizes, chance = variation(len(times), m.MeanSize, func(i int) float64 { return m.Arrivals.Trace.Sizes[i] }), "routing chance"
	}
	traffic := fmt.Sprintf("the trace has %d job(s), all at one instant", len(times))
	if m.Arrivals.Users != nil {
		traffic = fmt.Sprintf("the trace has %d jobs, which %d user(s) take in order", len(times), m.Arrivals.Users.Count)
	} else if span > 0 {
		rate := (jobs - 1) / span
		gaps := variation(len(times)-1, 1/rate, func(i int) float64 { return times[i+1] - times[i] })
		traffic = fmt.Sprintf("the trace has %d jobs over a time of %.6g: rate %.4g, load %.3g, variability of gaps %.3g",
			len(times), span, rate, rate*m.MeanSize/m.Capacity, gaps)
	}
	return result.Notices{
		result.Traffic.Note("%s", traffic),
		result.Traffic.Note("its mean size is %.4g, variability of sizes %.3g (variability is standard deviation over mean; an exponential has 1)", m.MeanSize, sizes),
		result.Traffic.Note("the intervals cover %s only, and say nothing of another day's traffic", chance),
	}
}

func variation(n int, mean float64, value func(i int) float64) float64 {
	squares := 0.0
	for i := range n {
		squares += (value(i) - mean) * (value(i) - mean)
	}
	return math.Sqrt(squares/float64(n)) / mean
}

// fewestForLoad is the jobs from which a trace's load says something. A handful is a burst.
const fewestForLoad = 50

// traceWarnings warns of a trace that brings more work than the farm can do. Its figures
// are right, but they grow with its length, and the cause is mostly in how it was read.
func traceWarnings(m *model.Model) result.Notices {
	times := m.Arrivals.Trace.Times
	span := times[len(times)-1] - times[0]
	load := float64(len(times)-1) * m.MeanSize / (span * m.Capacity)
	if len(times) < fewestForLoad || span == 0 || load < 1 || m.Arrivals.Users != nil {
		return nil
	}
	return result.Notices{result.Overloaded.Warning("the trace overloads the farm: its load is %.3g, so the queues grow for as long as it lasts, or until they are full. "+
		"If the real farm kept up, state the servers' slots, check the units of time and size, "+
		"and give a logged latency as the trace's latency and server, not as its size, since it includes the wait", load)}
}
