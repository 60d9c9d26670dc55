package engine

import (
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/internal/model"
)

// instant says which times differ only by rounding, and so are one instant. Three
// services of 0.1 end at 0.30000000000000004, and must still end before an arrival at 0.3.
//
// It is the factor by which the later of two such times may exceed the earlier.
type instant float64

// newInstant allows for the rounding of some thousand additions. In a run so long
// that this would be a noticeable part of a service, it allows less.
func newInstant(service, horizon float64) instant {
	return instant(1 + min(0x1p-40, max(0x1p-50, 1e-5*service/horizon)))
}

// latest returns the last time that is the same instant as t.
func (i instant) latest(t float64) float64 { return t * float64(i) }

// earliest returns the first time that is the same instant as t.
func (i instant) earliest(t float64) float64 { return t / float64(i) }

// limits returns the last end of service that is due by until, and the first
// arrival that is not.
func (i instant) limits(until float64) (lastEnd, firstLater float64) {
	return min(i.latest(until), never), i.earliest(until)
}

// mostServices is how many service times a clock can count up to and still tell the
// start of one from its end to four digits.
const mostServices = 1e12

// CheckDigits refuses a run whose clock would round its service times away.
func CheckDigits(m *model.Model, horizon float64) error {
	service := m.FastestService()
	switch {
	case service < 1/limit.Scale:
		return fault.At("size", "a service takes %.3g, which is below the limit of %g: use a smaller unit of time", service, 1/limit.Scale)
	case horizon > mostServices*service:
		return fault.At("arrivals", "the clock would run out of digits: the run lasts %.3g, which is over the limit of %g times a service of %.3g; "+
			"raise the load, shorten the run, or use the theory", horizon, mostServices, service)
	case m.MeanDelay() > mostServices*service:
		return servedTooLate("delay", m.MeanDelay(), service)
	case m.Features.Has(model.Retrying) && m.Client.Backoff > mostServices*service:
		return servedTooLate("client.backoff", m.Client.Backoff, service)
	}
	return nil
}

// servedTooLate is the refusal of a time that puts services far beyond the run's horizon.
func servedTooLate(key string, time, service float64) error {
	return fault.At(key, "the clock would run out of digits: %.3g is over the limit of %g times a service of %.3g", time, mostServices, service)
}
