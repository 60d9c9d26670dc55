package pool

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// fullLoad is the load from which servers count as overloaded. It is a hair below
	// 1, so that a load of exactly 1 counts however it is rounded.
	fullLoad = 1 - 1e-9
	// Bounds on sets × classes × clusters: for trying every union of clusters, and for trying any.
	mostForEveryUnion = 1 << 25
	mostForSomeUnions = 1 << 27
)

// Overloaded returns an error that names servers which cannot do the work that has
// no others, or nil. In a very large pool, or a large one with both fixed and drawn
// classes, it can miss such servers; a recursion then meets a slack that is not positive.
func (p Pool) Overloaded() error {
	s := search{Pool: p, n: p.Servers(), clusters: p.Spans()}
	fixed := slices.ContainsFunc(p.Classes, Class.Fixed)
	drawn := slices.ContainsFunc(p.Classes, Class.Drawn)
	if fixed {
		worst, sure := s.worstForFixedClasses()
		if s.overloaded(worst) {
			return s.explain(worst)
		}
		if sure && !drawn {
			return nil
		}
	}
	found := s.amongUnionsOfClusters()
	if found == nil && fixed && drawn && s.n <= MostTabulated {
		found = s.amongAllSets()
	}
	if found == nil {
		return nil
	}
	return s.explain(found)
}

// search is a pool, with what every try of a set of servers needs.
type search struct {
	Pool
	n        int
	clusters Spans
}

func (s search) overloaded(set Spans) bool { return len(set) > 0 && s.load(set) >= fullLoad }

// load returns the work that has no servers outside a set, over the set's capacity.
func (s search) load(set Spans) float64 {
	counts := set.countIn(s.clusters)
	work, capacity := 0.0, 0.0
	for _, c := range s.Classes {
		work += c.Work * s.confined(c, set, counts)
	}
	for i, c := range s.Clusters {
		capacity += c.Speed * float64(counts[i])
	}
	return work / capacity
}

// confined returns the share of a class's jobs whose servers all lie in a set,
// which has counts[i] servers of cluster i.
func (s search) confined(c Class, set Spans, counts []int) float64 {
	switch {
	case c.Random > 0:
		outside := s.n
		for _, span := range set {
			outside -= span.size()
		}
		return missAll(s.n, c.Random, outside)
	case c.Drawn():
		share := 1.0
		for i, cluster := range s.Clusters {
			share *= missAll(cluster.Servers, c.PerCluster[i], cluster.Servers-counts[i])
		}
		return share
	case c.window() > 0:
		return float64(set.windows(c.window(), s.n, c.Ring > 0)) / float64(c.Sets(s.n))
	}
	for _, server := range c.Servers {
		if set.Find(server) < 0 {
			return 0
		}
	}
	return 1
}

// worstForFixedClasses returns the one set that is overloaded by the fixed classes
// if any is. It is not sure of that if the pool is too large.
func (s search) worstForFixedClasses() (worst Spans, sure bool) {
	lists := slices.ContainsFunc(s.Classes, func(c Class) bool { return len(c.Servers) > 0 })
	if !lists && s.EqualSpeeds() {
		return Spans{{0, s.n}}, true // no part has more windows per server than the whole
	}
	b := newBalancer(s.Pool)
	if b == nil {
		return nil, false
	}
	sure = b.balance()
	return b.swamped(), sure
}

// amongUnionsOfClusters returns an overloaded union of clusters, or nil. The work of
// a drawn class is convex in the servers taken from a cluster, so its worst set is one.
func (s search) amongUnionsOfClusters() Spans {
	clusters := len(s.Clusters)
	costOfTry := clusters * len(s.Classes)
	if clusters < 20 && costOfTry<<clusters <= mostForEveryUnion {
		for chosen := range 1 << clusters {
			set := s.clusters.keep(func(i int) bool { return chosen&(1<<i) != 0 })
			if s.overloaded(set) {
				return set
			}
		}
		return nil
	}
	// There are too many unions. Leaving out the fastest clusters, one speed after
	// another, is enough for draws from the whole pool.
	var speeds []float64
	for _, c := range s.Clusters {
		speeds = append(speeds, c.Speed)
	}
	slices.Sort(speeds)
	speeds = slices.Compact(speeds)
	slices.Reverse(speeds)
	tries := min(len(speeds), max(1, mostForSomeUnions/costOfTry))
	for _, fastest := range speeds[:tries] {
		set := s.clusters.keep(func(i int) bool { return s.Clusters[i].Speed <= fastest })
		if s.overloaded(set) {
			return set
		}
	}
	return nil
}

// amongAllSets returns an overloaded set of a small pool's servers, or nil.
func (s search) amongAllSets() Spans {
	surelyEnough := 2 * (1 - fullLoad) * floats.Sum(s.Speeds())
	for mask, slack := range s.Tabulate().Slack {
		if slack > surelyEnough {
			continue
		}
		set := serversWhere(s.n, func(server int) bool { return mask&(1<<server) != 0 })
		if s.overloaded(set) {
			return set
		}
	}
	return nil
}
