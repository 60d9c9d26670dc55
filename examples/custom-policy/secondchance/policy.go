// Package secondchance is a policy that lbsim does not ship: take a random server,
// and if it has Threshold jobs or more, take a second one unseen.
package secondchance

import (
	"errors"

	"github.com/lbsim/lbsim/policy"
)

// Policy is the configuration.
type Policy struct {
	Threshold int `key:"threshold" help:"The length from which a job tries again."`
}

// New makes the state of one dispatcher.
func (p Policy) New(farm policy.Farm) (policy.Picker, error) {
	if p.Threshold < 1 {
		return nil, errors.New("the threshold must be 1 or more")
	}
	return picker{p.Threshold, farm}, nil
}

type picker struct {
	threshold int
	farm      policy.Farm
}

func (p picker) Pick(view policy.View) int {
	first := p.farm.Rand.IntN(p.farm.Servers())
	if view.Len(first) < p.threshold {
		return first
	}
	return p.farm.Rand.IntN(p.farm.Servers())
}
