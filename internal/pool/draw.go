package pool

import (
	"cmp"
	"fmt"
	"slices"
	"sort"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
)

// Normalize scales the shares of some classes to a sum of 1, a zero counting as 1, and returns them cumulated.
func Normalize(shares []float64) (upTo []float64, err error) {
	total := 0.0
	for i := range shares {
		shares[i] = cmp.Or(shares[i], 1)
		total += shares[i]
		if err := cmp.Or(fault.Positive("share", shares[i]), fault.Positive("share", total)); err != nil {
			return nil, fault.Under(fmt.Sprintf("classes.%d", i), err)
		}
		upTo = append(upTo, total)
	}
	for i := range shares {
		shares[i] /= total
		upTo[i] /= total
	}
	return upTo, nil
}

// Drawer draws the class and the servers of each job.
type Drawer struct {
	pool    Pool
	rand    *dist.Stream
	upTo    []float64 // the classes' shares, cumulated
	firsts  []int
	servers []int
	taken   []bool // by server, for large draws
}

// NewDrawer returns a drawer for classes that have been checked.
func NewDrawer(p Pool, upTo []float64, rand *dist.Stream) *Drawer {
	return &Drawer{pool: p, rand: rand, upTo: upTo, firsts: p.Firsts()}
}

// Class draws a class.
func (d *Drawer) Class() int {
	last := len(d.upTo) - 1
	if last == 0 {
		return 0
	}
	u := d.rand.Float64()
	return sort.Search(last, func(i int) bool { return u < d.upTo[i] })
}

// Servers draws the servers of a job of some class, or returns none for a class that
// names none. The list is good until the next call.
func (d *Drawer) Servers(class int) []int {
	c, n := &d.pool.Classes[class], d.firsts[len(d.pool.Clusters)]
	d.servers = d.servers[:0]
	switch {
	case c.Servers != nil:
		return c.Servers
	case c.Random > 0:
		d.draw(0, n, c.Random)
	case c.PerCluster != nil:
		for i, draws := range c.PerCluster {
			d.draw(d.firsts[i], d.pool.Clusters[i].Servers, draws)
		}
	case c.Ring+c.Line > 0:
		d.servers = c.Set(d.servers, d.rand.IntN(c.Sets(n)), n)
	}
	return d.servers
}

// draw appends distinct servers among n from first on, with one draw for each (Floyd's method).
func (d *Drawer) draw(first, n, draws int) {
	from, marked := len(d.servers), draws > 16
	if marked && d.taken == nil {
		d.taken = make([]bool, d.firsts[len(d.pool.Clusters)])
	}
	for top := n - draws; top < n; top++ {
		server := first + d.rand.IntN(top+1)
		if marked && d.taken[server] || !marked && slices.Contains(d.servers[from:], server) {
			server = first + top
		}
		d.servers = append(d.servers, server)
		if marked {
			d.taken[server] = true
		}
	}
	for i := from; marked && i < len(d.servers); i++ {
		d.taken[d.servers[i]] = false
	}
}
