// Package knative is a scaler of your own: the rule of Knative's pod autoscaler, with a stable and a
// panic window. The defaults are from Knative Serving's documentation, "Knative Pod Autoscaler (KPA)".
package knative

import (
	"errors"
	"math"

	"github.com/lbsim/lbsim/policy"
)

// Scaler goes by the requests in flight. Knative takes a step every 2 s.
type Scaler struct {
	Target float64 `key:"target" help:"The requests that one server should have."`
	Window float64 `key:"window" help:"The stable window; the panic window is a tenth of it."`
}

// Memory is how far back the rule looks.
func (s Scaler) Memory() float64 { return s.Window }

type sample struct{ at, inFlight float64 }

// New makes the state of one replication.
func (s Scaler) New(int) (policy.ScaleRule, error) {
	if !(s.Target > 0 && s.Window > 0) {
		return nil, errors.New("the target and the window must be above 0")
	}
	var samples []sample
	panicUntil := 0.0
	return func(u policy.Usage) int {
		samples = append(samples, sample{u.Now, u.Queue * float64(u.Ready)})
		for samples[0].at <= u.Now-s.Window {
			samples = samples[1:]
		}
		urgent := s.needed(samples, u.Now-s.Window/10)
		if urgent >= 2*u.Ready {
			panicUntil = u.Now + s.Window
		}
		if u.Now < panicUntil { // in a panic it never scales down
			return max(urgent, u.Ready+u.Starting)
		}
		return max(s.needed(samples, u.Now-s.Window), u.Ready/2)
	}, nil
}

// needed returns the servers for the mean of the samples after some time.
func (s Scaler) needed(samples []sample, after float64) int {
	var sum, count float64
	for _, one := range samples {
		if one.at > after {
			sum, count = sum+one.inFlight, count+1
		}
	}
	return int(math.Ceil(sum / count / s.Target))
}
