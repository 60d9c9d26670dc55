package fast

import (
	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/sim/internal/core"
	"github.com/lbsim/lbsim/sim/internal/estimate"
)

// counting describes a count of events, given the integral of their rate.
func counting(expected, excess float64) estimate.Input {
	return estimate.Input{Expected: expected, Excess: excess, Variance: expected, Fourth: expected}
}

// present returns the jobs in the farm.
func (e *occupancyLoop) present() (jobs int) {
	for _, g := range e.groups {
		jobs += lists.Sum(g.tails[1:])
	}
	return jobs
}

// OwnInputs fills in the inputs that do not come from the source, after finish. There are
// no sizes, but fewer departures than the integral of their rate mean as much as more work does.
func (e *occupancyLoop) OwnInputs(in *estimate.Inputs) {
	_, area := e.Census()
	joined, lost, due := 0.0, 0.0, 0.0
	for i, g := range e.groups {
		joined, lost = joined+float64(lists.Sum(g.joined)), lost+float64(e.Tallies[min(i, len(e.Tallies)-1)].Lost)
		if e.lane != nil {
			due += g.due
		} else if g.throughput == nil {
			due += g.rate * area[i][0]
		}
		for n := 1; n < len(g.throughput) && n <= len(area[i]); n++ {
			due += g.rate * area[i][n-1] * (g.throughput[n] - g.throughput[n-1])
		}
	}
	departed := joined - float64(e.present()-e.presentAtOpen)
	in[estimate.Work], in[estimate.Squares], in[estimate.Services] = counting(due, due-departed), estimate.Input{}, e.drawnServices
	if e.lane != nil {
		in[estimate.Arrivals] = counting(e.lane.arrivals, joined+lost-e.lane.arrivals)
	}
}

// recordedServices is services, for the sums of the jobs' times.
func (e *occupancyLoop) recordedServices(n int) float64 {
	sum := e.services(n)
	e.drawnServices.Add(core.OneDraw(1, 2, 6, 24).Times(float64(n), sum))
	return sum
}
