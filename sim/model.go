package sim

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/internal/route"
	"github.com/lbsim/lbsim/policy"
)

// model is a checked System with what every replication derives from it. They
// share it, and only read it.
type model struct {
	System
	servers  int
	first    []int     // the first server of each cluster, and then the number of servers
	pace     []float64 // of each cluster: 1/speed
	room     []int     // of each cluster: its buffer, or the largest int
	capacity float64   // the sum of all speeds
	buffered int       // how many clusters have a buffer
	meanSize float64

	batchJobs []int     // the possible batches
	batchUpTo []float64 // their cumulated chances
	meanBatch float64

	sampling    policy.Sampling // how servers are drawn, where that is known
	sampled     bool            // sampling is all that the policy does
	pool        *policy.Pool    // nil for any other policy
	lengthsOnly bool            // the picker needs nothing but lengths, and picks one server
	splits      bool            // jobs go in pieces
	need        int             // pieces that end a job, where that is known beforehand; else 1
	pieces      int             // the most pieces of a job, likewise

	clusterTable func() []uint16 // server to cluster; nil for one cluster
}

func newModel(sys System) (*model, error) {
	if err := cmp.Or(sys.resolveClusters(), sys.resolveService(), sys.Arrivals.check()); err != nil {
		return nil, err
	}
	if err := sys.resolveTransient(); err != nil {
		return nil, err
	}
	m := &model{System: sys, first: []int{0}, meanSize: sys.Size.Moment(1), need: 1, pieces: 1}
	for _, c := range sys.Clusters {
		m.servers += c.Servers
		m.first = append(m.first, m.servers)
		m.pace = append(m.pace, 1/c.Speed)
		m.capacity += float64(c.Servers) * c.Speed
		if c.Buffer == 0 {
			c.Buffer = math.MaxInt
		} else {
			m.buffered++
		}
		m.room = append(m.room, c.Buffer)
	}
	m.clusterTable = sync.OnceValue(m.tabulateClusters)
	m.deriveArrivals()
	return m, m.derivePolicy()
}

func (m *model) tabulateClusters() []uint16 {
	if len(m.Clusters) == 1 {
		return nil
	}
	table := make([]uint16, m.servers)
	for c := range m.Clusters {
		for server := m.first[c]; server < m.first[c+1]; server++ {
			table[server] = uint16(c)
		}
	}
	return table
}

func (m *model) deriveArrivals() {
	a := &m.Arrivals
	m.meanBatch = 1
	if a.Batch != nil {
		total, jobs := 0.0, 0.0
		m.batchJobs = slices.Sorted(maps.Keys(a.Batch))
		for _, n := range m.batchJobs {
			total += a.Batch[n]
			m.batchUpTo = append(m.batchUpTo, total)
		}
		for i, n := range m.batchJobs {
			m.batchUpTo[i] /= total
			jobs += float64(n) * (a.Batch[n] / total)
		}
		m.meanBatch = jobs
	}
	if m.traceSized() {
		total := 0.0
		for _, size := range a.Trace.Sizes {
			total += size
		}
		m.meanSize = total / float64(len(a.Trace.Sizes))
	}
	if a.Load != 0 {
		a.Load, a.Rate = 0, a.Load*m.capacity/(m.meanSize*m.meanBatch)
	}
}

// derivePolicy makes one picker, to check the policy and learn what it can do.
func (m *model) derivePolicy() error {
	if m.Policy == nil {
		return fault.At("policy", "is missing")
	}
	farm := m.farm(dist.NewStream(0, 0, dist.Routing))
	if m.servers > limit.ListedServers {
		// A picker may take memory for each server, so ask on a small farm first.
		small := m.farm(farm.Rand)
		for i := range small.Clusters {
			small.Clusters[i].Servers = min(small.Clusters[i].Servers, limit.ListedServers/100/len(m.Clusters))
		}
		if picker, err := m.Policy.New(small); err == nil {
			if _, sampled := picker.(policy.Sampler); !sampled {
				return m.tooManyServers()
			}
		}
	}
	picker, err := m.Policy.New(farm)
	if about := (*fault.Error)(nil); errors.As(err, &about) && strings.HasPrefix(about.Key, "classes") {
		return err // a scenario has them beside the policy
	} else if err != nil {
		return fault.Under("policy", err)
	}
	if picker == nil {
		return fault.At("policy", "its New method returned no picker")
	}
	if a, ok := picker.(policy.Assigner); ok {
		return m.derivePool(a.Pool())
	}
	if s, ok := picker.(policy.Sampler); ok {
		m.sampling, m.sampled = s.Sampling(), true
		if _, err := m.sampling.New(farm); err != nil {
			return fault.Under("policy", err)
		}
		m.sampling.Pieces = max(m.sampling.Pieces, 1)
		m.need, m.pieces = m.sampling.Pieces, m.sampling.Pieces
	}
	if r, ok := policyAs[policy.RRK](m.Policy); ok {
		m.sampling, m.need, m.pieces = policy.Sampling{Draws: r.L, Distinct: true, Pieces: r.K}, r.K, r.L
	}
	if w, ok := policyAs[policy.LeastWork](m.Policy); ok {
		m.sampling = policy.Sampling{Draws: w.D, Distinct: w.Distinct, Pieces: 1}
	}
	if _, ok := policyAs[policy.PeakEWMA](m.Policy); ok {
		m.sampling = policy.Sampling{Draws: min(2, m.servers), Distinct: true, Pieces: 1}
	}
	_, m.splits = picker.(policy.Splitter)
	m.splits = m.splits || m.need > 1
	_, readsWork := picker.(policy.WorkReader)
	_, listens := picker.(policy.Listener)
	m.lengthsOnly = !m.splits && !readsWork && !listens
	switch {
	case m.splits && m.Arrivals.Batch != nil:
		return fault.At("arrivals.batch", "a batch goes whole to one server, so it needs a policy that picks one")
	case readsWork && m.splits:
		return fault.At("policy", "a picker cannot both read work and split jobs")
	case readsWork && m.View != View{}:
		return fault.At("view", "has no meaning for a policy that reads the work left: a view holds only lengths")
	}
	return nil
}

// policyAs returns a policy that is a T or points to one.
func policyAs[T policy.Policy](p policy.Policy) (T, bool) {
	if pointer, ok := any(p).(*T); ok && pointer != nil {
		return *pointer, true
	}
	value, ok := p.(T)
	return value, ok
}

func (m *model) tooManyServers() error {
	return fault.At("servers", "%d is over the limit of %.0e on the engines that keep each server", m.servers, float64(limit.ListedServers))
}

func (m *model) farm(rand *dist.Stream) policy.Farm {
	farm := policy.Farm{MeanSize: m.meanSize, Rand: rand}
	for _, c := range m.Clusters {
		farm.Clusters = append(farm.Clusters, policy.Cluster(c))
	}
	return farm
}

func (m *model) router(rand *dist.Stream) *route.Router {
	var clusters []route.Cluster
	for _, c := range m.farm(rand).Clusters {
		clusters = append(clusters, route.Cluster(c))
	}
	return route.New(route.Rule(m.sampling), clusters, rand)
}

func (m *model) steady() bool { return m.Transient == nil && m.Arrivals.Trace == nil }

func (m *model) traceSized() bool { return m.Arrivals.Trace != nil && m.Arrivals.Trace.Sizes != nil }

func (m *model) exponential() bool {
	_, ok := m.Size.(dist.Exponential)
	return ok && !m.traceSized()
}

func (m *model) start() int {
	if m.Transient == nil {
		return 0
	}
	return m.Transient.Start
}

// load returns the offered work over the capacity.
func (m *model) load() float64 { return m.Arrivals.Rate * m.meanBatch * m.meanSize / m.capacity }

// parts returns the names under which jobs are tallied apart: none if they are
// tallied together.
func (m *model) parts() (names []string) {
	switch {
	case m.pool != nil:
		for _, c := range m.pool.Classes {
			names = append(names, c.Name)
		}
	case !m.splits && len(m.Clusters) > 1:
		for _, c := range m.Clusters {
			names = append(names, c.Name)
		}
	}
	return names
}

// eventsPerArrival estimates the work that one arrival brings.
func (m *model) eventsPerArrival() float64 {
	if m.pool != nil {
		return 2 + m.pool.Interruptions
	}
	return 1 + m.meanBatch*float64(m.pieces)
}

// hasVirtualWait reports whether snapshots measure the virtual wait.
func (m *model) hasVirtualWait() bool {
	s := m.sampling
	return m.sampled && s.Draws > 0 && !s.InTurn && s.Pieces == 1 && m.Discipline == FIFO && m.View == View{}
}
