// Package pool is the theory's own account of which servers each class of jobs may
// use, and of whether they can keep up.
//
// The simulator has another, by other methods. Keep the two apart, so that each can
// catch an error in the other.
package pool

import "slices"

// Pool is clusters of servers, numbered from 0 through the clusters, and classes.
type Pool struct {
	Clusters []Cluster
	Classes  []Class
}

// Cluster is a set of equal servers.
type Cluster struct {
	Servers int
	Speed   float64
}

// Class is an exact.Class, with the work that it brings per unit time. It is drawn
// (Random, PerCluster), or has fixed sets of servers: its list, or its windows (Ring, Line).
type Class struct {
	Work       float64
	Servers    []int
	Random     int
	PerCluster []int
	Ring, Line int
}

// Drawn reports whether each job's servers are a random choice.
func (c Class) Drawn() bool { return c.Random != 0 || len(c.PerCluster) > 0 }

// Fixed reports whether the class has fixed sets of servers.
func (c Class) Fixed() bool { return !c.Drawn() }

// window returns the length of the class's windows, or 0 if it has none.
func (c Class) window() int { return max(c.Ring, c.Line) }

// Degree returns the number of servers of each job of a fixed class.
func (c Class) Degree() int { return max(len(c.Servers), c.window()) }

// Sets returns how many sets a fixed class has among n servers. Each brings the same work.
func (c Class) Sets(n int) int {
	if c.window() == 0 {
		return 1
	}
	pastTheEnd := max(0, c.Line-1) // the starts from which a line's window would not fit
	return n - pastTheEnd
}

// Set returns one of a fixed class's sets. The caller must not change it.
func (c Class) Set(set, n int) []int {
	if c.window() == 0 {
		return c.Servers
	}
	servers := make([]int, c.window())
	for i := range servers {
		servers[i] = (set + i) % n
	}
	return servers
}

// Servers returns the number of servers.
func (p Pool) Servers() (n int) {
	for _, c := range p.Clusters {
		n += c.Servers
	}
	return n
}

// Spans returns the servers of each cluster.
func (p Pool) Spans() Spans {
	spans := make(Spans, len(p.Clusters))
	next := 0
	for i, c := range p.Clusters {
		spans[i] = Span{next, next + c.Servers}
		next += c.Servers
	}
	return spans
}

// Speeds returns each server's speed.
func (p Pool) Speeds() []float64 {
	speeds := make([]float64, 0, p.Servers())
	for _, c := range p.Clusters {
		for range c.Servers {
			speeds = append(speeds, c.Speed)
		}
	}
	return speeds
}

// EqualSpeeds reports whether all servers have one speed.
func (p Pool) EqualSpeeds() bool {
	return !slices.ContainsFunc(p.Clusters, func(c Cluster) bool { return c.Speed != p.Clusters[0].Speed })
}

// missAll returns the chance that some distinct draws from n servers miss all of
// some that are barred. The draws and the barred servers can change roles, so the
// product runs over whichever are fewer.
func missAll(n, draws, barred int) float64 {
	if draws+barred > n {
		return 0
	}
	fewer, more := min(draws, barred), max(draws, barred)
	chance := 1.0
	for left := n; left > n-fewer && chance > 1e-300; left-- {
		chance *= float64(left-more) / float64(left)
	}
	return chance
}
