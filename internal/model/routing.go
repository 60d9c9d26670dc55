package model

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/internal/optional"
	"github.com/lbsim/lbsim/internal/route"
	"github.com/lbsim/lbsim/policy"
)

// Routing is what the policy's picker says of itself. The model never looks at the
// type of a policy, so one that is wrapped or pointed to behaves as the plain one.
type Routing struct {
	Sampling    policy.Sampling // how servers are drawn, where that is known
	Sampled     bool            // Sampling is all that the policy does
	Description policy.Description
	Pool        *policy.Pool // nil for any other policy
	BuiltIn     bool         // the picker is lbsim's own, so what it says is true

	Splits bool // jobs go in pieces
	Need   int  // pieces that end a job, where that is known beforehand; else 1
	Pieces int  // the most pieces of a job, likewise

	Holds    bool // the balancer has a line
	LineRoom int  // the most jobs in it

	readsWork, readsJobs, listens, acts bool
}

// deriveRouting makes one picker, to check the policy and learn what it can do.
func (m *Model) deriveRouting() error {
	picker, err := m.trialPicker()
	if err != nil {
		return err
	}
	m.Need, m.Pieces = 1, 1
	if _, m.BuiltIn = picker.(route.Marked); !m.BuiltIn {
		if err := checkAbilities(picker); err != nil {
			return fault.Under("policy", err)
		}
	}
	if assigner, ok := picker.(policy.Assigner); ok {
		m.derivePool(assigner.Pool())
		return m.deriveClassSizes()
	}
	if sampler, ok := picker.(policy.Sampler); ok {
		m.Sampling, m.Sampled = sampler.Sampling(), true
	} else if describer, ok := picker.(policy.Describer); ok {
		d := describer.Describe()
		m.Description, m.Sampling = d, policy.Sampling{Draws: d.Draws, Distinct: d.Distinct, Pieces: d.Need}
	}
	if err := m.deriveDraws(); err != nil {
		return fault.Under("policy", err)
	}
	_, m.Splits = picker.(policy.Splitter)
	m.Splits = m.Splits || m.Need > 1
	_, m.readsWork = picker.(policy.WorkReader)
	_, m.readsJobs = picker.(policy.JobReader)
	_, m.acts = picker.(policy.Actor)
	_, m.listens = picker.(policy.Listener)
	if holder, ok := picker.(policy.Holder); ok {
		m.Holds, m.LineRoom = true, holder.Room()
	}
	if m.Holds && m.trueLengths {
		return fault.At("view.dispatchers", "the true lengths are not for a balancer with one line, which counts its own outstanding jobs")
	}
	return nil
}

// checkAbilities refuses a picker that just misses one of the optional interfaces.
func checkAbilities(p policy.Picker) error {
	return cmp.Or(
		optional.Check[policy.Watcher](p), optional.Check[policy.Listener](p), optional.Check[policy.WorkReader](p),
		optional.Check[policy.Splitter](p), optional.Check[policy.Holder](p), optional.Check[policy.Excluder](p),
		optional.Check[policy.Sampler](p), optional.Check[policy.Describer](p), optional.Check[policy.Failer](p),
		optional.Check[policy.JobReader](p), optional.Check[policy.Confiner](p), optional.Check[policy.Assigner](p),
		optional.Check[policy.Actor](p),
	)
}

// deriveDraws checks the draws that the picker has described, and counts a job's pieces.
func (m *Model) deriveDraws() error {
	rule := m.Description.Rule
	if err := fault.NotNegative("memory", m.Description.Memory); err != nil {
		return err
	}
	if _, known := ruleFeatures[rule]; !known && m.Description != (policy.Description{Memory: m.Description.Memory}) {
		return fmt.Errorf("it describes itself by the rule %q, which is not known", rule)
	}
	if !m.Sampled && m.Sampling.Draws == 0 {
		return nil
	}
	m.Sampling.Pieces = max(m.Sampling.Pieces, 1)
	m.Need, m.Pieces = m.Sampling.Pieces, m.Sampling.Pieces
	if rule == policy.RuleRRK {
		m.Pieces = m.Sampling.Draws
	}
	_, err := m.Sampling.New(m.Farm(nil))
	return err
}

func (m *Model) trialPicker() (policy.Picker, error) {
	if m.Policy == nil {
		return nil, fault.At("policy", "is missing")
	}
	rand := dist.NewStream(0, 0, dist.Routing)
	if m.Servers > limit.ListedServers {
		// A picker may take memory for each server, so ask on a small farm first.
		small := m.Farm(rand)
		for i := range small.Clusters {
			small.Clusters[i].Servers = min(small.Clusters[i].Servers, limit.ListedServers/100/len(m.Clusters))
		}
		picker, err := m.Policy.New(small)
		if _, sampled := picker.(policy.Sampler); err == nil && !sampled {
			return nil, m.TooManyServers()
		}
	}
	return m.NewPicker(rand, 0)
}

// NewPicker returns the state of one dispatcher.
func (m *Model) NewPicker(rand *dist.Stream, seed uint64) (policy.Picker, error) {
	farm := m.Farm(rand)
	farm.Seed = seed
	picker, err := m.Policy.New(farm)
	var about *fault.Error
	switch {
	case errors.As(err, &about) && strings.HasPrefix(about.Key, "classes"):
		return nil, err // a scenario has them beside the policy
	case err != nil:
		return nil, fault.Under("policy", err)
	case picker == nil:
		return nil, fault.At("policy", "its New method returned no picker")
	}
	return picker, nil
}

// TooManyServers is the refusal of a farm that is too large to list.
func (m *Model) TooManyServers() error {
	return fault.At("servers", "%d is over the limit of %.0e on the engines that keep each server", m.Servers, float64(limit.ListedServers))
}

// Farm returns what a dispatcher knows from the start.
func (m *Model) Farm(rand *dist.Stream) policy.Farm {
	return policy.Farm{Clusters: slices.Clone(m.Clusters), MeanSize: m.MeanSize, Dispatchers: m.View.Dispatchers, Health: m.LeavesOut(), Rand: rand}
}

// Router returns a router that carries out the model's Sampling.
func (m *Model) Router(rand *dist.Stream) *route.Router {
	var clusters []route.Cluster
	for _, c := range m.Clusters {
		clusters = append(clusters, route.Cluster{Servers: c.Servers, Speed: c.Speed, Buffer: c.Buffer, Weight: c.Weight})
	}
	return route.New(route.Rule(m.Sampling), clusters, rand)
}

// IgnoresView reports whether there is a view that cannot change what the policy does.
func (m *Model) IgnoresView() bool {
	s := m.Sampling
	usesEveryDraw := s.Draws > 0 && (s.Draws == s.Pieces || m.Splits && !m.Sampled) || m.Features.Has(Hash) && m.Description.Balance == 0
	// Dispatchers do matter to round robin, since each has a turn of its own.
	return usesEveryDraw && (m.View.Refresh > 0 || m.View.Dispatchers > 0 && !s.InTurn && !m.LeavesOut())
}
