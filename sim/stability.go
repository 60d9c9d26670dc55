package sim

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

// CheckStable returns an error that wraps [ErrNoSteadyState], and names the cause,
// if theory shows that the system's backlog grows without end. Where theory does
// not decide it returns nil, and [Run] watches for growth.
func (s System) CheckStable() error {
	m, err := newModel(s)
	if err != nil || m.Arrivals.Trace != nil {
		return err
	}
	_, err = m.stability()
	return err
}

// stability returns an error if the system is known to be overloaded, and
// otherwise whether it is known to be stable.
func (m *model) stability() (known bool, err error) {
	if m.pool != nil {
		return m.poolStability()
	}
	if m.buffered == len(m.Clusters) {
		return true, nil
	}
	// Copies that may be cancelled do less or more work than their job's size,
	// unless sizes are exponential.
	cancels := m.splits && (m.sampling.Draws == 0 || m.need < m.pieces)
	if cancels && !m.exponential() {
		return false, nil
	}
	if m.buffered == 0 && m.load() >= critical {
		return false, fmt.Errorf("%w: the load is %.4g, and with no buffer it must be below 1", ErrNoSteadyState, m.load())
	}
	if m.sampling.Draws > 0 {
		if err := m.checkSlowSets(); err != nil {
			return false, err
		}
	}
	_, idleFirst := policyAs[policy.JIQ](m.Policy)
	_, leastWork := policyAs[policy.LeastWork](m.Policy)
	informed := m.View == View{} || len(m.Clusters) == 1
	decided := m.sampling.Draws > 0 && !cancels && (m.sampled || m.splits) || m.sampling.All || leastWork || (m.sampled || idleFirst) && len(m.Clusters) == 1
	return m.buffered == 0 && informed && decided, nil
}

// checkSlowSets tests each set of slowest servers that have no buffer: the pieces
// that the draws force into the set must bring less work than it can do.
func (m *model) checkSlowSets() error {
	slow := slices.DeleteFunc(slices.Clone(m.Clusters), func(c Cluster) bool { return c.Buffer > 0 })
	slices.SortStableFunc(slow, func(a, b Cluster) int { return cmp.Compare(a.Speed, b.Speed) })
	servers, capacity := 0, 0.0
	var names []string
	for _, c := range slow {
		servers, capacity, names = servers+c.Servers, capacity+float64(c.Servers)*c.Speed, append(names, c.Name)
		share := m.forcedShare(servers, capacity)
		if load := share * m.load() * m.capacity / capacity; load >= critical {
			return fmt.Errorf("%w: the slowest servers (%s) are overloaded: the draws leave no other choice for %.3g%% of the work, "+
				"which is %.4g times what they can do", ErrNoSteadyState, strings.Join(names, ", "), 100*share, load)
		}
	}
	return nil
}

// forcedShare returns the share of all work that goes to a set of servers even
// when each of them is longer than every other.
func (m *model) forcedShare(servers int, capacity float64) float64 {
	s, n := m.sampling, m.servers
	switch {
	case s.Weighted:
		return math.Pow(capacity/m.capacity, float64(s.Draws))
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
