package policy

import (
	"cmp"
	"fmt"
	"slices"
	"sort"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/pool"
	"github.com/lbsim/lbsim/internal/route"
)

// Pool gives each job a set of servers by its class, whatever the state. Each
// server works on the oldest job that it has. With exponential sizes the steady
// state is that of balanced fairness.
type Pool struct {
	Classes []Class
	// Redundant gives each server its own copy, of independent size, and the first
	// to finish cancels the others. Otherwise the job has one size, and is served
	// at the sum of the speeds of the servers now on it.
	Redundant bool
	// Interruptions (m) gives each busy server a timer of rate speed × m / mean
	// size. When one fires, its job keeps the work done and goes to the back at all
	// its servers. With more of them, the shape of the sizes matters less.
	Interruptions float64
}

// Class is a kind of job. Set exactly one of Servers, Random, PerCluster, Ring and Line.
type Class struct {
	Name  string  // the group of its rows; "" means "class1", "class2", …
	Share float64 // of the arrivals; shares need not sum to 1, and zero means 1
	// Servers lists the servers, numbered from 0.
	Servers []int
	// Random draws that many distinct servers for each job.
	Random int
	// PerCluster draws that many distinct servers from each cluster.
	PerCluster []int
	// Ring and Line take that many neighbours, from a uniform start. On a ring the
	// last server is next to the first.
	Ring, Line int
}

// Assigner is a [Picker] whose jobs are served as a [Pool] says. Assign is called in place of Pick.
type Assigner interface {
	// Pool returns the description, with its defaults filled in and shares that sum to 1.
	Pool() Pool
	// Assign returns the arriving job's class and its distinct servers. The engine
	// is done with the list before it calls Assign again.
	Assign() (class int, servers []int)
}

// New implements [Policy].
func (p Pool) New(farm Farm) (Picker, error) {
	a := &assigner{pool: p, rand: farm.Rand}
	a.pool.Classes = slices.Clone(p.Classes)
	for i, c := range farm.Clusters {
		a.Clusters = append(a.Clusters, pool.Cluster{Name: cmp.Or(c.Name, fmt.Sprintf("cluster%d", i+1)), Servers: c.Servers})
	}
	total := 0.0
	for i := range a.pool.Classes {
		c := &a.pool.Classes[i]
		c.Name, c.Share = cmp.Or(c.Name, fmt.Sprintf("class%d", i+1)), cmp.Or(c.Share, 1)
		total += c.Share
		if err := cmp.Or(fault.Positive("share", c.Share), fault.Positive("share", total)); err != nil {
			return nil, fault.Under(fmt.Sprintf("classes.%d", i), err)
		}
		a.upTo = append(a.upTo, total)
		a.Classes = append(a.Classes, pool.Class{Name: c.Name, Servers: c.Servers, Random: c.Random, PerCluster: c.PerCluster, Ring: c.Ring, Line: c.Line})
	}
	for i := range a.upTo {
		a.upTo[i] /= total
		a.pool.Classes[i].Share /= total
	}
	a.firsts = a.Firsts()
	if err := cmp.Or(a.Check(), fault.NotNegative("interruptions", p.Interruptions)); err != nil {
		return nil, err
	}
	return a, nil
}

type layout = pool.Pool

type assigner struct {
	route.BuiltIn
	layout
	pool    Pool
	rand    *dist.Stream
	upTo    []float64 // the classes' shares, cumulated
	firsts  []int
	servers []int
	taken   []bool // by server, for large draws
}

func (a *assigner) Pool() Pool { return a.pool }

func (a *assigner) Pick(View) int {
	_, servers := a.Assign()
	return servers[0]
}

func (a *assigner) Assign() (int, []int) {
	class, n := 0, a.firsts[len(a.Clusters)]
	if last := len(a.upTo) - 1; last > 0 {
		u := a.rand.Float64()
		class = sort.Search(last, func(i int) bool { return u < a.upTo[i] })
	}
	c := &a.Classes[class]
	a.servers = a.servers[:0]
	switch {
	case c.Servers != nil:
		return class, c.Servers
	case c.Random > 0:
		a.draw(0, n, c.Random)
	case c.PerCluster != nil:
		for i, draws := range c.PerCluster {
			a.draw(a.firsts[i], a.Clusters[i].Servers, draws)
		}
	default:
		a.servers = c.Set(a.servers, a.rand.IntN(c.Sets(n)), n)
	}
	return class, a.servers
}

// draw appends distinct servers among n from first on, with one draw for each (Floyd's method).
func (a *assigner) draw(first, n, draws int) {
	from, marked := len(a.servers), draws > 16
	if marked && a.taken == nil {
		a.taken = make([]bool, a.firsts[len(a.Clusters)])
	}
	for top := n - draws; top < n; top++ {
		server := first + a.rand.IntN(top+1)
		if marked && a.taken[server] || !marked && slices.Contains(a.servers[from:], server) {
			server = first + top
		}
		if a.servers = append(a.servers, server); marked {
			a.taken[server] = true
		}
	}
	for _, server := range a.servers[from:] {
		if marked {
			a.taken[server] = false
		}
	}
}
