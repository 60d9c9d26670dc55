package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/lbsim/lbsim/policy"
)

// ErrNoSteadyState is wrapped by the errors about a system whose backlog grows without end.
var ErrNoSteadyState = errors.New("no steady state")

// critical is the load from which a set of servers counts as overloaded. It is a
// hair below 1, so that rounding does not let a load of exactly 1 through.
const critical = 1 - 1e-12

// Stability returns an error if the system is known to be overloaded, and
// otherwise whether it is known to be stable.
func (m *Model) Stability() (known bool, err error) {
	if m.Pool != nil {
		return m.poolStability()
	}
	if m.BufferedClusters == len(m.Clusters) {
		return true, nil
	}
	// Copies that may be cancelled do less or more work than their job's size,
	// unless sizes are exponential.
	cancels := m.Cancels()
	if cancels && !m.Exponential {
		return false, nil
	}
	if m.BufferedClusters == 0 && m.Load() >= critical {
		return false, fmt.Errorf("%w: the load is %.4g, and with no buffer it must be below 1", ErrNoSteadyState, m.Load())
	}
	if m.Sampling.Draws > 0 {
		if err := m.checkSlowSets(); err != nil {
			return false, err
		}
	}
	return !cancels && m.testsSuffice(), nil
}

// testsSuffice reports whether a system that has passed the tests for overload is sure to keep up.
func (m *Model) testsSuffice() bool {
	harmless := Features{Clusters, Sharing, GeneralSizes, Batch, Gaps, Period, Backlog, Profile, Pieces, Hedge, WorkReader}
	// These shun a long queue whenever their draws let them, which is what the tests assume.
	policies := Features{Draws, RoundRobin, JSQ, LeastWork, RRK}
	if len(m.Clusters) == 1 {
		// Among equal servers, neither a strange cost nor a poor view can favour a slow one.
		policies = append(policies, Offers, JIQ, Refresh, Dispatchers)
	}
	return m.Features.Beyond(harmless, policies) == nil
}

// checkSlowSets tests each set of slowest servers that have no buffer: the pieces
// that the draws force into the set must bring less work than it can do.
func (m *Model) checkSlowSets() error {
	slow := slices.DeleteFunc(slices.Clone(m.Clusters), func(c policy.Cluster) bool { return c.Buffer > 0 })
	slices.SortStableFunc(slow, func(a, b policy.Cluster) int { return cmp.Compare(a.Speed, b.Speed) })
	servers, capacity := 0, 0.0
	var names []string
	for _, c := range slow {
		servers += c.Servers
		capacity += float64(c.Servers) * c.Speed
		names = append(names, c.Name)
		share := m.forcedShare(servers, capacity)
		if load := share * m.Load() * m.Capacity / capacity; load >= critical {
			return fmt.Errorf("%w: the slowest servers (%s) are overloaded: the draws leave no other choice for %.3g%% of the work, "+
				"which is %.4g times what they can do", ErrNoSteadyState, strings.Join(names, ", "), 100*share, load)
		}
	}
	return nil
}

// forcedShare returns the share of all work that goes to a set of servers even
// when each of them is longer than every other.
func (m *Model) forcedShare(servers int, capacity float64) float64 {
	s, n := m.Sampling, m.Servers
	switch {
	case s.Weighted:
		return math.Pow(capacity/m.Capacity, float64(s.Draws))
	case !s.Distinct:
		return math.Pow(float64(servers)/float64(n), float64(s.Draws))
	}
	// The hypergeometric chance that only a few draws fall outside the set. The
	// falling factorials are summed as logarithms, which stays precise at any n.
	logFalling := func(from, terms int) (log float64) {
		for i := range terms {
			log += math.Log(float64(max(0, from-i)))
		}
		return log
	}
	pieces := 0.0
	for outside := range s.Pieces {
		logChance := combin.LogGeneralizedBinomial(float64(s.Draws), float64(outside)) +
			logFalling(n-servers, outside) + logFalling(servers, s.Draws-outside) - logFalling(n, s.Draws)
		pieces += float64(s.Pieces-outside) * math.Exp(logChance)
	}
	return pieces / float64(s.Pieces)
}
