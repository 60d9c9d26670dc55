package pool

import "math/bits"

// Table has, for every set of servers of a small pool, its capacity less the work
// that has no other servers. A set is a mask of bits.
type Table struct {
	Pool
	Slack    []float64
	Capacity float64
	Masks    [][]int // by class: its sets, if it is listed
	clusters []uint
	counts   []int
}

// Tabulate makes the table, in time and memory of the order 2^servers.
func (p Pool) Tabulate() *Table {
	n := p.Servers()
	t := &Table{Pool: p, Slack: make([]float64, 1<<n), Masks: make([][]int, len(p.Classes)), counts: make([]int, len(p.Clusters))}
	for i, first := range p.Firsts()[:len(p.Clusters)] {
		c := p.Clusters[i]
		t.clusters = append(t.clusters, (1<<c.Servers-1)<<first)
		for server := range c.Servers {
			t.Slack[1<<(first+server)] = c.Speed
			t.Capacity += c.Speed
		}
	}
	for i, c := range p.Classes {
		for set := 0; !c.Drawn() && set < c.Sets(n); set++ {
			mask := 0
			for _, server := range c.Set(nil, set, n) {
				mask |= 1 << server
			}
			t.Masks[i] = append(t.Masks[i], mask)
			t.Slack[mask] -= c.Work / float64(c.Sets(n))
		}
	}
	for bit := 1; bit < len(t.Slack); bit *= 2 { // sum over subsets, one server at a time
		for set := bit; set < len(t.Slack); set = (set + 1) | bit {
			t.Slack[set] += t.Slack[set^bit]
		}
	}
	for i, c := range p.Classes {
		for set := 0; c.Drawn() && set < len(t.Slack); set++ {
			t.Slack[set] -= c.Work * t.Share(i, set)
		}
	}
	return t
}

func (t *Table) have(set int) []int {
	for i, mask := range t.clusters {
		t.counts[i] = bits.OnesCount(mask & uint(set))
	}
	return t.counts
}

// Share returns the share of a class's jobs whose servers all lie in a set.
func (t *Table) Share(class, set int) float64 {
	masks := t.Masks[class]
	if masks == nil {
		return t.Classes[class].Within(t.Clusters, t.have(set))
	}
	inside := 0
	for _, mask := range masks {
		if mask&^set == 0 {
			inside++
		}
	}
	return float64(inside) / float64(len(masks))
}
