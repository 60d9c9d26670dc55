package pool

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// critical is the load from which a set of servers counts as overloaded. It is a
// hair below 1, so that rounding does not let a load of exactly 1 through.
const critical = 1 - 1e-9

const (
	mostSubsets = 1 << 21 // sets × classes that are tried one by one
	mostEdges   = 1e7
)

// Overload is a set of servers that cannot do the work that has no other.
type Overload struct {
	Classes []string
	Servers string // in words
	Load    float64
}

func (o *Overload) Error() string {
	return fmt.Sprintf("the jobs of %s that can use only %s bring %.4g times the work that those can do", shortList(slices.Compact(slices.Clone(o.Classes))), o.Servers, o.Load)
}

func shortList(items []string) string {
	if len(items) > 12 {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:10], ", "), len(items)-10)
	}
	return strings.Join(items, ", ")
}

// Overloaded returns a set of servers that is overloaded, or nil. With nil it also
// says whether that proves the pool stable, which it does unless the pool is large
// and has both listed and drawn classes.
func (p Pool) Overloaded() (found *Overload, decided bool) {
	n := p.Servers()
	drawn := slices.ContainsFunc(p.Classes, Class.Drawn)
	listed := slices.ContainsFunc(p.Classes, func(c Class) bool { return !c.Drawn() })
	if listed {
		if found, decided = p.byFlow(); found != nil || !drawn && decided {
			return found, true
		}
	}
	found, complete := p.byClusters()
	switch {
	case found != nil:
		return found, true
	case !listed:
		return nil, complete
	case drawn && n <= 24:
		return p.bySubsets(), true
	}
	return nil, false
}

// test returns the overload of the servers that has accepts, if there is one. The
// set has have servers of each cluster.
func (p Pool) test(have []int, has func(server int) bool) *Overload {
	o, n, work, capacity := new(Overload), p.Servers(), 0.0, 0.0
	for i, c := range p.Clusters {
		capacity += float64(have[i]) * c.Speed
	}
	for _, c := range p.Classes {
		share := 0.0
		switch length := c.Ring + c.Line; {
		case c.Drawn():
			share = c.Within(p.Clusters, have)
		case length == 0 && !slices.ContainsFunc(c.Servers, func(server int) bool { return !has(server) }):
			share = 1
		case length > 0:
			for end, run := 0, 0; end < c.Sets(n)+length-1; end++ {
				if run++; !has(end % n) {
					run = 0
				} else if run >= length {
					share++
				}
			}
			share /= float64(c.Sets(n))
		}
		if work += share * c.Work; share > 0 {
			o.Classes = append(o.Classes, c.Name)
		}
	}
	if o.Load = work / capacity; !(o.Load >= critical) {
		return nil
	}
	o.Servers = p.describe(have, has)
	return o
}

func (p Pool) describe(have []int, has func(server int) bool) string {
	var names, runs []string
	whole := true
	for i, c := range p.Clusters {
		if whole = whole && have[i]%c.Servers == 0; have[i] > 0 {
			names = append(names, c.Name)
		}
	}
	if whole && len(names) == len(p.Clusters) {
		return "the pool's servers"
	} else if whole {
		return "the servers of " + shortList(names)
	}
	for first, n := 0, p.Servers(); first < n; first++ {
		last := first
		for last < n && has(last) {
			last++
		}
		if last == first+1 {
			runs = append(runs, fmt.Sprint(last))
		} else if last > first {
			runs = append(runs, fmt.Sprintf("%d-%d", first+1, last))
		}
		first = last
	}
	return "the servers numbered " + shortList(runs)
}

// byClusters tests sets of whole clusters. A drawn class's work is convex in the
// servers taken from a cluster, so the worst set is one of these.
func (p Pool) byClusters() (found *Overload, complete bool) {
	firsts, count := p.Firsts(), len(p.Clusters)
	try := func(in func(cluster int) bool) *Overload {
		have := make([]int, count)
		for i, c := range p.Clusters {
			if in(i) {
				have[i] = c.Servers
			}
		}
		return p.test(have, func(server int) bool { return have[ClusterOf(firsts, server)] > 0 })
	}
	cost := len(p.Classes) * count
	if slices.ContainsFunc(p.Classes, func(c Class) bool { return c.Ring+c.Line > 0 }) {
		cost += firsts[count]
	}
	if count < 20 && cost<<count <= 16*mostSubsets {
		for set := 1; set < 1<<count && found == nil; set++ {
			found = try(func(i int) bool { return set>>i&1 == 1 })
		}
		return found, true
	}
	// With too many sets, try the slowest clusters, which is all that draws from the whole pool need.
	bySpeed := slices.SortedFunc(slices.Values(p.Clusters), func(a, b Cluster) int { return cmp.Compare(b.Speed, a.Speed) })
	tried := min(count, max(1, 64*mostSubsets/cost))
	for _, c := range bySpeed[:tried] {
		if found = try(func(i int) bool { return p.Clusters[i].Speed <= c.Speed }); found != nil {
			break
		}
	}
	return found, tried == count && !slices.ContainsFunc(p.Classes, func(c Class) bool { return c.Random == 0 })
}

// bySubsets tries every set of servers of a small pool.
func (p Pool) bySubsets() *Overload {
	t := p.Tabulate()
	for set, slack := range t.Slack {
		if set > 0 && slack <= 2*(1-critical)*t.Capacity {
			if found := p.test(t.have(set), func(server int) bool { return set>>server&1 == 1 }); found != nil {
				return found
			}
		}
	}
	return nil
}
