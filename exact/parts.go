package exact

import (
	"fmt"
	"iter"
	"slices"

	"github.com/lbsim/lbsim/exact/internal/pool"
)

// part is a piece of a pool that shares no server with the rest, as a pool of its own.
type part struct {
	pool.Pool
	servers, classes []int // their numbers in the whole pool
}

// parts yields the independent parts that have any jobs.
func parts(p pool.Pool) iter.Seq[*part] {
	return func(yield func(*part) bool) {
		n, spans := p.Servers(), p.Spans()
		classes, origins := simplified(p)
		groups, anchors := connect(p, classes)
		members := map[int32][]int{}
		for i, anchor := range anchors {
			members[groups.find(anchor)] = append(members[groups.find(anchor)], i)
		}
		servers, local := map[int32][]int{}, make([]int32, n)
		for first := 0; first < n; { // in runs of one part, which saves most look-ups
			root, end := groups.find(first), first+1
			for end < n && groups.find(end) == root {
				end++
			}
			list := servers[root]
			for ; first < end; first++ {
				local[first] = int32(len(list))
				list = append(list, first)
			}
			if members[root] != nil {
				servers[root] = list
			}
		}
		for _, anchor := range anchors {
			root := groups.find(anchor)
			if members[root] == nil {
				continue
			}
			one := &part{servers: servers[root]}
			clusters := one.takeClusters(p, spans)
			for _, i := range members[root] {
				one.Classes = append(one.Classes, renumbered(classes[i], local, clusters))
				one.classes = append(one.classes, origins[i])
			}
			delete(members, root)
			if !yield(one) {
				return
			}
		}
	}
}

// takeClusters fills in the part's clusters, and returns their numbers in the whole pool.
func (p *part) takeClusters(whole pool.Pool, spans pool.Spans) (numbers []int) {
	for rest := p.servers; len(rest) > 0; {
		i := spans.Find(rest[0])
		count, _ := slices.BinarySearch(rest, spans[i].End)
		p.Clusters = append(p.Clusters, pool.Cluster{Servers: count, Speed: whole.Clusters[i].Speed})
		numbers = append(numbers, i)
		rest = rest[count:]
	}
	return numbers
}

func renumbered(c pool.Class, local []int32, clusters []int) pool.Class {
	servers, draws := c.Servers, c.PerCluster
	c.Servers, c.PerCluster = nil, nil
	for _, server := range servers {
		c.Servers = append(c.Servers, int(local[server]))
	}
	slices.Sort(c.Servers)
	for i := 0; draws != nil && i < len(clusters); i++ {
		c.PerCluster = append(c.PerCluster, draws[clusters[i]])
	}
	return c
}

// simplified rewrites the classes that have a plainer form, where they meet other
// kinds. It also returns the class that each came from.
func simplified(p pool.Pool) (classes []pool.Class, origins []int) {
	n := p.Servers()
	allDrawn := !slices.ContainsFunc(p.Classes, pool.Class.Fixed)
	windows := slices.ContainsFunc(p.Classes, func(c pool.Class) bool { return c.Ring+c.Line > 1 })
	for i, c := range p.Classes {
		if d := c.Random + c.Ring + c.Line; !allDrawn && (d == 1 || d == n) {
			c = pool.Class{Work: c.Work, Line: d}
		}
		if c.Line != 1 || windows {
			classes = append(classes, c)
			origins = append(origins, i)
			continue
		}
		for server := range n {
			classes = append(classes, pool.Class{Work: c.Work / float64(n), Servers: []int{server}})
			origins = append(origins, i)
		}
	}
	return classes, origins
}

// forest is a union-find structure over servers.
type forest []int32

func (f forest) find(server int) int32 {
	at := int32(server)
	for f[at] != at {
		f[at] = f[f[at]]
		at = f[at]
	}
	return at
}

// connect joins the servers that classes share, and returns one server of each class.
func connect(p pool.Pool, classes []pool.Class) (f forest, anchors []int) {
	f = make(forest, p.Servers())
	spans := p.Spans()
	joined := make([]bool, len(p.Clusters))
	for i := range f {
		f[i] = int32(i)
	}
	for _, c := range classes {
		servers := slices.Clone(c.Servers)
		for i := 0; c.Servers == nil && i < len(p.Clusters); i++ {
			if c.PerCluster != nil && c.PerCluster[i] == 0 {
				continue
			}
			for server := spans[i].First; !joined[i] && server < spans[i].End; server++ {
				f[f.find(server)] = f.find(spans[i].First)
			}
			joined[i] = true
			servers = append(servers, spans[i].First)
		}
		for _, server := range servers {
			f[f.find(server)] = f.find(servers[0])
		}
		anchors = append(anchors, servers[0])
	}
	return f, anchors
}

// works returns each class's work, with none for those that came from one class of the whole pool.
func (p *part) works(leftOut int) []float64 {
	works := make([]float64, len(p.Classes))
	for i, c := range p.Classes {
		if p.classes[i] != leftOut {
			works[i] = c.Work
		}
	}
	return works
}

// recursion returns the cheapest that applies.
func (p *part) recursion() (recursion, error) {
	for _, special := range []func(*part) recursion{newRandom, newNested, newEven, newArcs, newGeneral} {
		if r := special(p); r != nil {
			return r, nil
		}
	}
	return nil, fmt.Errorf("%w: %d servers hang together, and the limits are %d in a general pool, %d in an unequal line or ring, "+
		"%d in an equal one, and %.0e for the product of the cluster sizes under random classes",
		ErrTooLarge, len(p.servers), mostGeneral, mostArcServers, mostEvenServers, mostRandomStates)
}
