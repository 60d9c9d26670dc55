package model

import (
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/internal/route"
)

// mostHashOverload is the largest share of the orders of keys that a steady state may leave out.
const mostHashOverload = 0.01

// hashesBlindly reports whether a server has to keep up with its keys for ever, however many they are.
func (m *Model) hashesBlindly() bool {
	return m.Steady() && m.BuiltIn && m.Features.Has(Hash) && m.Description.Balance == 0 && !m.client().Cancel && m.Features.Within(Open) && !m.LeavesOut()
}

// mostShare returns the share of all work that overloads a server of a cluster.
func (m *Model) mostShare(cluster int) float64 {
	return critical * m.backloggedCapacity(cluster) / m.work()
}

// HashOverload returns the chance that the keys, in a random order, bring some server with no
// buffer more work than it can do. It is 0 except for the steady state of hash with no balance.
// It sums the servers' chances, which is close where the sum is small, and else too high.
func (m *Model) HashOverload() float64 {
	if !m.hashesBlindly() {
		return 0
	}
	bands, byShare, sum := keyBands(m.Arrivals.Keys), map[float64]float64{}, 0.0
	for i, c := range m.Clusters {
		if c.Buffer > 0 || sum >= 1 {
			continue
		}
		most := m.mostShare(i)
		if _, known := byShare[most]; !known {
			byShare[most] = chanceOfShare(bands, m.Servers, most)
		}
		sum += float64(c.Servers) * byShare[most]
	}
	return min(1, sum)
}

func (m *Model) checkHashing() error {
	if chance := m.HashOverload(); chance > mostHashOverload {
		return hashOverloaded(fmt.Sprintf("up to %.3g%% of the orders of keys, which is over the limit of %g%%", 100*chance, 100*mostHashOverload))
	}
	return nil
}

func hashOverloaded(when string) error {
	return fmt.Errorf("%w: the keys that hash to one server bring more work than it can do in %s; "+
		"give the policy a balance, or the servers a buffer", ErrNoSteadyState, when)
}

// HashSeed returns the first seed, from a random one on, whose order of keys overloads no
// server. It draws nothing, so the jobs keep the keys that they have under any other policy.
func (m *Model) HashSeed(from uint64) (uint64, error) {
	const tries = 20
	for i := range uint64(tries) {
		if !m.hashesBlindly() || !m.overloadsServer(from+i) {
			return from + i, nil
		}
	}
	return 0, hashOverloaded(fmt.Sprintf("each of %d orders of keys", tries))
}

func (m *Model) overloadsServer(seed uint64) bool {
	shares, before := make([]float64, m.Servers), 0.0
	for key, upTo := range m.KeysUpTo() {
		shares[route.Hashed(seed, key, 0, m.Servers)] += upTo - before
		before = upTo
	}
	for i, c := range m.Clusters {
		if c.Buffer == 0 && slices.Max(shares[m.First[i]:m.First[i+1]]) >= m.mostShare(i) {
			return true
		}
	}
	return false
}
