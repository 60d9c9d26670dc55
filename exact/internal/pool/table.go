package pool

import (
	"math/bits"

	"gonum.org/v1/gonum/floats"
)

// MostTabulated is the most servers for which a [Table] is worth its time and memory.
const MostTabulated = 24

// Table has a figure for every set of servers of a small pool. A set is a mask of bits.
type Table struct {
	Pool
	// Slack is each set's capacity, less the work that has no other servers.
	Slack []float64
	// Masks has the sets of each fixed class.
	Masks [][]int
	draws [][]draw // by class, for those that are drawn
}

// draw is a choice of servers from one cluster, or from the whole pool.
type draw struct {
	from   int       // a mask
	inside []float64 // [k]: the chance that the choice lies within a given k of those servers
}

func newDraw(from Span, count int) draw {
	d := draw{from: 1<<from.End - 1<<from.First}
	for barred := from.size(); barred >= 0; barred-- {
		d.inside = append(d.inside, missAll(from.size(), count, barred))
	}
	return d
}

// Tabulate makes the table, in time and memory of the order 2^servers.
func (p Pool) Tabulate() *Table {
	n := p.Servers()
	t := &Table{Pool: p, Slack: make([]float64, 1<<n), Masks: make([][]int, len(p.Classes)), draws: make([][]draw, len(p.Classes))}
	for i, c := range p.Classes {
		switch {
		case c.Random > 0:
			t.draws[i] = []draw{newDraw(Span{0, n}, c.Random)}
		case c.Drawn():
			for cluster, span := range p.Spans() {
				t.draws[i] = append(t.draws[i], newDraw(span, c.PerCluster[cluster]))
			}
		default:
			t.Masks[i] = c.masks(n)
		}
	}
	for server, speed := range p.Speeds() {
		t.Slack[1<<server] = speed
	}
	for i, masks := range t.Masks {
		for _, mask := range masks {
			t.Slack[mask] -= p.Classes[i].Work / float64(len(masks))
		}
	}
	addSubsets(t.Slack)
	for i, c := range p.Classes {
		if c.Fixed() {
			continue
		}
		for set := range t.Slack {
			t.Slack[set] -= c.Work * t.Share(i, set)
		}
	}
	return t
}

// masks returns the sets of a fixed class. Each window is the one before, rotated by a bit.
func (c Class) masks(n int) (masks []int) {
	mask := 1<<c.window() - 1
	for _, server := range c.Servers {
		mask += 1 << server
	}
	everyone := 1<<n - 1
	for range c.Sets(n) {
		masks = append(masks, mask)
		mask = (mask<<1 | mask>>(n-1)) & everyone
	}
	return masks
}

// addSubsets makes each set's value the sum over its subsets. The sets with the
// last server are the upper half, and those of the lower half are subsets of them.
func addSubsets(values []float64) {
	if len(values) == 2 {
		values[1] += values[0]
		return
	}
	without, with := values[:len(values)/2], values[len(values)/2:]
	addSubsets(without)
	addSubsets(with)
	floats.Add(with, without)
}

// Share returns the share of a class's jobs whose servers all lie in a set.
func (t *Table) Share(class, set int) float64 {
	share := 1.0
	for _, d := range t.draws[class] {
		share *= d.inside[bits.OnesCount(uint(set&d.from))]
	}
	masks := t.Masks[class]
	if len(masks) == 0 {
		return share
	}
	inside := 0
	for _, mask := range masks {
		if mask|set == set {
			inside++
		}
	}
	return float64(inside) / float64(len(masks))
}
