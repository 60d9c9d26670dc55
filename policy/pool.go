package policy

import (
	"cmp"
	"fmt"
	"slices"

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
	// Overhead is work that each interruption adds to its job, unless Redundant. The
	// timers run during that work too, so it multiplies the mean work of a job by
	// 1 / (1 − Overhead × m / mean size). The system's load leaves it out.
	Overhead float64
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
	var layout pool.Pool
	for i, c := range farm.Clusters {
		layout.Clusters = append(layout.Clusters, pool.Cluster{Name: cmp.Or(c.Name, fmt.Sprintf("cluster%d", i+1)), Servers: c.Servers})
	}
	p.Classes = slices.Clone(p.Classes)
	var shares []float64
	for i := range p.Classes {
		c := &p.Classes[i]
		c.Name = cmp.Or(c.Name, fmt.Sprintf("class%d", i+1))
		shares = append(shares, c.Share)
		layout.Classes = append(layout.Classes, pool.Class{Name: c.Name, Servers: c.Servers, Random: c.Random, PerCluster: c.PerCluster, Ring: c.Ring, Line: c.Line})
	}
	upTo, err := pool.Normalize(shares)
	if err := cmp.Or(err, layout.Check(), fault.NotNegative("interruptions", p.Interruptions), fault.NotNegative("overhead", p.Overhead)); err != nil {
		return nil, err
	}
	if p.Redundant && p.Overhead > 0 {
		return nil, fault.At("overhead", "is for parallel sharing: redundant copies have no one size to add it to")
	}
	for i, share := range shares {
		p.Classes[i].Share = share
	}
	return &assigner{pool: p, drawer: pool.NewDrawer(layout, upTo, farm.Rand)}, nil
}

type assigner struct {
	route.BuiltIn
	pool   Pool
	drawer *pool.Drawer
}

func (a *assigner) Pool() Pool { return a.pool }

func (a *assigner) Pick(View) int {
	_, servers := a.Assign()
	return servers[0]
}

func (a *assigner) Assign() (int, []int) {
	class := a.drawer.Class()
	return class, a.drawer.Servers(class)
}
