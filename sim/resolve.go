package sim

import (
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/system"
)

// ErrNoSteadyState is wrapped by the errors about a system whose backlog grows without end.
var ErrNoSteadyState = model.ErrNoSteadyState

func (s System) model() (*model.Model, error) { return model.New(system.System(s)) }

// Resolve checks the system, and returns it with its defaults filled in and Load
// turned into Rate. Slots and Weight stay as they are, so that a weight still follows a
// speed that is changed afterwards. An error names the setting as a scenario file does.
func (s System) Resolve() (System, error) {
	m, err := s.model()
	if err != nil {
		return System{}, err
	}
	s.Clusters = slices.Clone(s.Clusters)
	for i, c := range m.Clusters {
		s.Clusters[i].Name, s.Clusters[i].Speed = c.Name, c.Speed
	}
	s.Discipline, s.Size, s.Transient = m.Discipline, m.Size, m.Transient
	s.Classes, s.Client, s.Autoscale = m.Classes, m.Client, m.Autoscale
	if s.Arrivals.Users == nil {
		s.Arrivals.Load, s.Arrivals.Rate = m.Arrivals.Load, m.Arrivals.Rate
	}
	return s, nil
}

// Features names what the system uses beyond equal FIFO servers with Poisson
// arrivals and exponential sizes, as an engine or a theory that refuses it would:
// "buffer", "view.refresh", "policy jsq". It is nil if the system is not valid.
// The names are for people, and may change between releases.
func (s System) Features() []string {
	m, err := s.model()
	if err != nil {
		return nil
	}
	return m.Features
}

// Sampling returns the description of the system's policy, if the system is
// valid and the policy has one.
func (s System) Sampling() (policy.Sampling, bool) {
	m, err := s.model()
	if err != nil || !m.Sampled {
		return policy.Sampling{}, false
	}
	return m.Sampling, true
}

// Description is [System.Sampling] for a policy whose picker is a [policy.Describer].
func (s System) Description() (policy.Description, bool) {
	m, err := s.model()
	if err != nil {
		return policy.Description{}, false
	}
	return m.Description, m.Description.Rule != ""
}

// Room returns the most jobs in the balancer's line, if the system is valid and its
// picker is a [policy.Holder]. With no limit it is the largest int.
func (s System) Room() (int, bool) {
	m, err := s.model()
	if err != nil {
		return 0, false
	}
	return m.LineRoom, m.Holds
}

// Sizes returns the law of the sizes of all jobs together: Size, or the mixture over the
// classes that have their own. It is nil if the system is not valid.
func (s System) Sizes() dist.Distribution {
	m, err := s.model()
	if err != nil {
		return nil
	}
	return m.Law
}

// Pool returns the system's pool, with its defaults filled in and shares that sum
// to 1, if the system is valid and has one.
func (s System) Pool() (policy.Pool, bool) {
	m, err := s.model()
	if err != nil || m.Pool == nil {
		return policy.Pool{}, false
	}
	return *m.Pool, true
}

// CheckStable returns an error that wraps [ErrNoSteadyState], and names the cause,
// if theory shows that the system's backlog grows without end. Where theory does
// not decide it returns nil, and [Run] watches for growth.
func (s System) CheckStable() error {
	m, err := s.model()
	if err != nil || m.Arrivals.Trace != nil {
		return err
	}
	_, err = m.Stability()
	return err
}
