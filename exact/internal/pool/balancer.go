package pool

import (
	"math"
	"slices"
)

const (
	mostLinks   = 1e7 // with the nodes: a few hundred megabytes
	mostSteps   = 3e8 // some seconds
	unreachable = math.MaxInt32
)

// balancer spreads the work of the fixed classes over the servers, by pushing and
// relabelling (Goldberg and Tarjan, "A New Approach to the Maximum-Flow Problem").
// The simulator sends flow along shortest paths instead.
//
// The nodes are the servers, and then the classes' sets. A set can give any amount
// of work to its servers, and a server can hand back what it was given. Surplus
// work runs downhill, and a node's height estimates its distance from a server with room.
type balancer struct {
	servers int32
	surplus []float64 // by node; a server with room has a negative one
	height  []int32   // by node
	links   []link
	// The links of a node are those numbered in linksOf[first[node]:first[node+1]].
	linksOf, first []int32
	resume         []int32 // by node: the place in linksOf at which its next push is tried
	waiting        []int32 // the nodes that have work to pass on
}

// link joins a set to one of its servers.
type link struct {
	set, server int32
	given       float64
}

// other returns the node at the link's other end.
func (l *link) other(node int32) int32 { return l.set + l.server - node }

// spare returns how much work the link can carry away from one of its ends.
func (l *link) spare(from int32) float64 {
	if from == l.server {
		return l.given
	}
	return math.Inf(1)
}

// newBalancer returns nil if the pool is too large.
func newBalancer(p Pool) *balancer {
	n := p.Servers()
	fixed := slices.DeleteFunc(slices.Clone(p.Classes), Class.Drawn)
	sets, links := 0, 0
	for _, c := range fixed {
		sets += c.Sets(n)
		links += c.Sets(n) * c.Degree()
	}
	if n+sets+links > mostLinks {
		return nil
	}
	b := &balancer{servers: int32(n), surplus: make([]float64, 0, n+sets), links: make([]link, 0, links)}
	for _, speed := range p.Speeds() {
		// With a little less room than fullLoad allows, a set at that load is left with a surplus.
		b.surplus = append(b.surplus, -speed*fullLoad*fullLoad)
	}
	for _, c := range fixed {
		for set := range c.Sets(n) {
			for _, server := range c.Set(set, n) {
				b.links = append(b.links, link{set: int32(len(b.surplus)), server: int32(server)})
			}
			b.surplus = append(b.surplus, c.Work/float64(c.Sets(n)))
		}
	}
	b.indexLinks()
	return b
}

func (b *balancer) indexLinks() {
	nodes := len(b.surplus)
	b.height = make([]int32, nodes)
	b.first = make([]int32, nodes+1)
	for _, l := range b.links {
		b.first[l.set+1]++
		b.first[l.server+1]++
	}
	for node := range nodes {
		b.first[node+1] += b.first[node]
	}
	b.linksOf = make([]int32, 2*len(b.links))
	b.resume = slices.Clone(b.first)
	for i, l := range b.links {
		for _, node := range [...]int32{l.set, l.server} {
			b.linksOf[b.resume[node]] = int32(i)
			b.resume[node]++
		}
	}
}

func (b *balancer) linksAt(node int32) []int32 { return b.linksOf[b.first[node]:b.first[node+1]] }

// balance moves work until no surplus can reach a server with room. It reports false
// if it ran out of time first.
func (b *balancer) balance() bool {
	round := len(b.linksOf) + len(b.surplus)
	for spent := 0; spent < mostSteps; spent += round {
		// Heights that rise one step at a time are slow to show that a surplus is
		// trapped, so each round begins with the true ones.
		b.height = b.distances(b.height, func(surplus float64) bool { return surplus < 0 }, true)
		copy(b.resume, b.first)
		b.waiting = b.waiting[:0]
		for node, surplus := range b.surplus {
			if surplus > 0 && b.height[node] != unreachable {
				b.waiting = append(b.waiting, int32(node))
			}
		}
		if len(b.waiting) == 0 {
			return true
		}
		for steps := 0; steps < 2*round && len(b.waiting) > 0; {
			node := b.waiting[0]
			b.waiting = b.waiting[1:]
			steps += b.drain(node)
		}
	}
	return false
}

// drain passes on all of a node's surplus, if it can. It returns the steps that it took.
func (b *balancer) drain(node int32) (steps int) {
	for b.surplus[node] > 0 && b.height[node] != unreachable {
		steps++
		if b.resume[node] == b.first[node+1] {
			b.raise(node)
			continue
		}
		l := &b.links[b.linksOf[b.resume[node]]]
		if b.height[l.other(node)] < b.height[node] && l.spare(node) > 0 {
			b.push(l, node)
		}
		if b.surplus[node] > 0 {
			b.resume[node]++
		}
	}
	return steps
}

// push moves work along a link. Whatever limits the amount ends at exactly zero, so
// rounding leaves no crumbs to chase.
func (b *balancer) push(l *link, from int32) {
	to := l.other(from)
	amount := min(b.surplus[from], l.spare(from))
	if b.surplus[to] < 0 {
		amount = min(amount, -b.surplus[to]) // fill every server's room before overfilling any
	} else if b.surplus[to] == 0 {
		b.waiting = append(b.waiting, to)
	}
	b.surplus[from] -= amount
	b.surplus[to] += amount
	if from == l.set {
		l.given += amount
	} else {
		l.given -= amount
	}
}

// raise puts a node just above the lowest one to which it can pass work.
func (b *balancer) raise(node int32) {
	lowest := int32(unreachable - 1)
	for _, i := range b.linksAt(node) {
		l := &b.links[i]
		if l.spare(node) > 0 {
			lowest = min(lowest, b.height[l.other(node)])
		}
	}
	b.height[node] = lowest + 1
	b.resume[node] = b.first[node]
}

// swamped returns the servers to which the work that is left over can still go.
// After balance they are the smallest set with the most work beyond its capacity.
func (b *balancer) swamped() Spans {
	distance := b.distances(b.height, func(surplus float64) bool { return surplus > 0 }, false)
	return serversWhere(int(b.servers), func(server int) bool { return distance[server] != unreachable })
}

// distances fills dst with the fewest links over which work can go from the nodes
// that isEnd accepts to each node or, if inward, from each node to them.
func (b *balancer) distances(dst []int32, isEnd func(surplus float64) bool, inward bool) []int32 {
	reached := make([]int32, 0, len(dst))
	for node, surplus := range b.surplus {
		dst[node] = unreachable
		if isEnd(surplus) {
			dst[node] = 0
			reached = append(reached, int32(node))
		}
	}
	for next := 0; next < len(reached); next++ {
		node := reached[next]
		for _, i := range b.linksAt(node) {
			l := &b.links[i]
			neighbour := l.other(node)
			sender := node
			if inward {
				sender = neighbour
			}
			if dst[neighbour] == unreachable && l.spare(sender) > 0 {
				dst[neighbour] = dst[node] + 1
				reached = append(reached, neighbour)
			}
		}
	}
	return dst
}
