package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/lbsim/lbsim/internal/limit"
)

// ErrNoSteadyState is wrapped by the errors about a system whose backlog grows without end.
var ErrNoSteadyState = errors.New("no steady state")

// critical is the load from which a set of servers counts as overloaded. It is a
// hair below 1, so that rounding does not let a load of exactly 1 through.
const critical = 1 - 1e-12

// Stability returns an error if the system is known to be overloaded, and
// otherwise whether it is known to be stable.
func (m *Model) Stability() (known bool, err error) {
	switch {
	case m.Calls != nil:
		return false, m.checkVisits()
	case m.bounded():
		return true, nil
	case m.MaxWait > 0 && m.Features.Within(Driven) && !m.Features.Has(Preempting, LeastLeft, OwnOrder) && !m.Holds:
		return true, nil // no more wait than came in that time
	case !m.Features.Within(Driven):
		return false, nil
	case !m.Features.Within(Open):
		return false, m.checkOpenCapacity()
	case m.Pool != nil:
		return m.poolStability()
	case m.client().Cancel:
		return true, nil // no attempt outlasts its timeout, whatever the load
	case m.Holds && m.TimesOut():
		return false, nil // attempts leave the line, and those that time out at a server free their places
	case m.Holds:
		return m.lineStability()
	case m.BufferedClusters == len(m.Clusters):
		return true, nil
	}
	// Copies that may be cancelled do less or more work than their job's size,
	// unless sizes are exponential.
	cancels := m.Cancels()
	if cancels && (!m.Exponential || m.Features.Has(Smallest, LeastLeft, OwnOrder)) {
		return false, nil
	}
	if err := m.checkLoad(); err != nil {
		return false, err
	}
	if err := m.checkHashing(); err != nil {
		return false, err
	}
	if m.Features.Has(OwnServers) {
		return false, m.checkOwnServers()
	}
	if m.Sampling.Draws > 0 && !m.Features.Has(Ejecting, Subsets) {
		if err := m.checkSlowSets(); err != nil {
			return false, err
		}
	}
	return !cancels && m.testsSuffice(), nil
}

// work returns the work that arrives per unit time.
func (m *Model) work() float64 { return m.Load() * m.Capacity }

func (m *Model) checkLoad() error {
	capacity := 0.0
	for i, c := range m.Clusters {
		capacity += float64(c.Servers) * m.backloggedCapacity(i)
	}
	switch {
	case m.BufferedClusters > 0 || m.work() < critical*capacity:
		return nil
	case capacity != m.Capacity:
		return fmt.Errorf("%w: under ps the throughput of a long queue decides, and the work is %.4g times that", ErrNoSteadyState, m.work()/capacity)
	}
	return fmt.Errorf("%w: the load is %.4g, and with no buffer it must be below 1", ErrNoSteadyState, m.Load())
}

// lineStability is Stability for a balancer with a line, which keeps the servers' own queues short.
func (m *Model) lineStability() (known bool, err error) {
	if !m.Features.Has(Central) {
		return false, nil
	}
	if m.LineRoom < math.MaxInt {
		return m.BuiltIn, nil
	}
	capacity := 0.0
	for i, c := range m.Clusters {
		places := cmp.Or(m.Description.Limit, c.Slots) * max(1, m.View.Dispatchers)
		if places > m.Room[i] {
			return false, nil // the server loses what the line would have held
		}
		most := m.Throughput(i, places)
		for n := 1; c.Throughput != nil && n < min(places, limit.Slots); n++ {
			most = max(most, m.Throughput(i, n))
		}
		most *= c.Speed / m.Busy
		if c.Throughput == nil { // a place is also taken while its job is on the way
			most = min(most, float64(places)/(1/c.Speed+2*m.MeanDelay()/m.MeanSize))
		}
		capacity += float64(c.Servers) * most
	}
	if load := m.work() / capacity; load >= critical {
		return false, fmt.Errorf("%w: the load is %.4g of what the servers can do within the balancer's limit, and with no bound on its room it must be below 1",
			ErrNoSteadyState, load)
	}
	return m.BuiltIn && !m.Features.Has(Delay, Throughput, Waiting) && m.View.Dispatchers <= 1 && !m.LeavesOut(), nil
}

// testsSuffice reports whether a system that has passed the tests for overload is sure to keep up.
func (m *Model) testsSuffice() bool {
	safe := Features{
		Clusters, Sharing, GeneralSizes, Batch, Gaps, Period, Backlog, Profile, Pieces, Hedge, WorkReader, Slots, Weights, WeightedDraws, HasKeys,
		Bursty, Classes, ClassSizes, Measures,
	}
	// These shun a long queue whenever their draws let them, which is what the tests assume.
	policies := Features{Draws, RoundRobin, JSQ, LeastWork, RRK}
	if len(m.Clusters) == 1 {
		// Among equal servers, neither a strange cost nor a poor view can favour a slow one.
		policies = append(policies, Offers, JIQ, Refresh, Dispatchers)
	}
	if m.Sampling.InTurn {
		policies = append(policies, ByWeight)
	}
	if !m.Features.Has(Retrying) && m.View.Dispatchers == 0 {
		safe = append(safe, Clients, Timeouts) // the servers never hear of them
	}
	return m.Features.Beyond(safe, policies, Schedulers) == nil
}

// drawWeight returns what the chance of drawing one of a cluster's servers is in proportion to.
func (m *Model) drawWeight(cluster int) float64 {
	if m.Sampling.Weighted {
		return m.Clusters[cluster].Weight
	}
	return 1
}

// checkSlowSets tests each set of the servers with no buffer that can do least for how
// often they are drawn: the pieces that the draws force into the set must bring less
// work than it can do.
func (m *Model) checkSlowSets() error {
	var slow []int
	for i, c := range m.Clusters {
		if c.Buffer == 0 {
			slow = append(slow, i)
		}
	}
	strength := func(i int) float64 { return m.backloggedCapacity(i) / m.drawWeight(i) }
	slices.SortStableFunc(slow, func(a, b int) int { return cmp.Compare(strength(a), strength(b)) })
	servers, weight, capacity := 0, 0.0, 0.0
	var names []string
	for _, i := range slow {
		c := m.Clusters[i]
		servers += c.Servers
		weight += float64(c.Servers) * c.Weight
		capacity += float64(c.Servers) * m.backloggedCapacity(i)
		names = append(names, c.Name)
		share := m.forcedShare(servers, weight)
		if load := share * m.work() / capacity; load >= critical {
			return fmt.Errorf("%w: the slowest servers (%s) are overloaded: the draws leave no other choice for %.3g%% of the work, "+
				"which is %.4g times what they can do", ErrNoSteadyState, strings.Join(names, ", "), 100*share, load)
		}
	}
	return nil
}

// forcedShare returns the share of all work that goes to a set of servers even
// when each of them is longer than every other.
func (m *Model) forcedShare(servers int, weight float64) float64 {
	s, n := m.Sampling, m.Servers
	switch {
	case s.Weighted && s.Distinct && s.Draws > 1:
		return 0 // not known, so the pilot run decides
	case s.Weighted:
		return math.Pow(weight/m.totalWeight, float64(s.Draws))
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
