package pool

import "slices"

// byFlow tests the listed classes: they fit if their work can flow to the servers.
// Otherwise the servers that the unmet work can still reach are the minimum cut.
func (p Pool) byFlow() (found *Overload, decided bool) {
	n, firsts := p.Servers(), p.Firsts()
	listed := slices.DeleteFunc(slices.Clone(p.Classes), Class.Drawn)
	edges, symmetric := float64(n), !slices.ContainsFunc(p.Clusters, func(c Cluster) bool { return c.Speed != p.Clusters[0].Speed })
	for _, c := range listed {
		edges += float64(c.Sets(n)) * float64(c.Degree()+1)
		symmetric = symmetric && c.Servers == nil
	}
	have := make([]int, len(p.Clusters))
	if symmetric { // among windows on equal servers, the whole pool is the worst set
		for i, c := range p.Clusters {
			have[i] = c.Servers
		}
		return p.test(have, func(int) bool { return true }), true
	}
	if edges > mostEdges {
		return nil, false
	}
	const source, sink, firstServer = 0, 1, 2
	g := &network{first: make([]int32, firstServer+n), arcs: make([]arc, 2, 2*int(edges)+2)}
	for server := range n {
		g.connect(firstServer+server, sink, p.Clusters[ClusterOf(firsts, server)].Speed*critical*critical)
	}
	var servers []int
	for _, c := range listed {
		for set := range c.Sets(n) {
			node, work := len(g.first), c.Work/float64(c.Sets(n))
			g.first = append(g.first, 0)
			g.connect(source, node, work)
			servers = c.Set(servers[:0], set, n)
			for _, server := range servers {
				g.connect(node, firstServer+server, 2*work)
			}
		}
	}
	decided = g.saturate(source, sink)
	reached := func(server int) bool { return g.level[firstServer+server] > 0 }
	for server := range n {
		if reached(server) {
			have[ClusterOf(firsts, server)]++
		}
	}
	return p.test(have, reached), decided
}

// network finds a maximum flow by Dinitz's method. Gonum's gives no cut.
type network struct {
	first       []int32 // by node: its list of arcs
	arcs        []arc   // in pairs, each the other's reverse; 0 ends a list
	level, next []int32
}

type arc struct {
	to, next int32
	room     float64
}

func (g *network) connect(from, to int, room float64) {
	g.arcs = append(g.arcs, arc{int32(to), g.first[from], room}, arc{int32(from), g.first[to], 0})
	g.first[from], g.first[to] = int32(len(g.arcs)-2), int32(len(g.arcs)-1)
}

// saturate sends all the flow that fits, and leaves a level above 0 on each node
// that the source still reaches. It reports false if it gave up for lack of time.
func (g *network) saturate(source, sink int32) bool {
	g.level = make([]int32, len(g.first))
	for work := 0; work < 3e8; work += len(g.arcs) {
		clear(g.level)
		g.level[source] = 1
		for queue := []int32{source}; len(queue) > 0; queue = queue[1:] {
			for a := g.first[queue[0]]; a != 0; a = g.arcs[a].next {
				if to := g.arcs[a].to; g.arcs[a].room > 0 && g.level[to] == 0 {
					g.level[to] = g.level[queue[0]] + 1
					queue = append(queue, to)
				}
			}
		}
		if g.level[sink] == 0 {
			return true
		}
		g.next = append(g.next[:0], g.first...)
		for sent := 1.0; sent > 0; {
			sent = g.push(source, sink, 1e300)
		}
	}
	return false
}

// push sends flow along one shortest path. Its narrowest arc ends at exactly zero,
// so rounding cannot keep the method from ending.
func (g *network) push(from, sink int32, most float64) float64 {
	if from == sink {
		return most
	}
	for ; g.next[from] != 0; g.next[from] = g.arcs[g.next[from]].next {
		a := g.next[from]
		if to := g.arcs[a].to; g.arcs[a].room > 0 && g.level[to] == g.level[from]+1 {
			if sent := g.push(to, sink, min(most, g.arcs[a].room)); sent > 0 {
				g.arcs[a].room -= sent
				g.arcs[a^1].room += sent
				return sent
			}
		}
	}
	return 0
}
