package engine

import (
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/internal/model"
)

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
