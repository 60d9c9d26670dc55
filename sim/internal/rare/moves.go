package rare

// lister lists the moves of one state after another, in memory that it keeps.
type lister struct {
	*chain
	moves []move
	total float64 // of their rates
	lost  float64 // the rate at which jobs are lost

	held []holding // the cells that have servers, by cluster and length
	ends []int     // of each cluster in held
	next []int     // by cluster, while they are merged
	poly []float64
}

// holding is the servers of one cell.
type holding struct {
	cluster, cell, length int
	servers               float64
	offered               float64 // the chance that its cluster's offer is one of them
	chosen                float64 // the chance that an arrival goes to one of them
}

func newLister(c *chain) *lister {
	n := len(c.clusters)
	return &lister{chain: c, ends: make([]int, n), next: make([]int, n), poly: make([]float64, n)}
}

// list finds the moves of a state. A spill takes no time, so its rates are only chances.
func (l *lister) list(s state) {
	l.held = l.held[:0]
	for i := range l.clusters {
		first := l.clusters[i].first
		for cell := first; s[cell] > 0; cell++ {
			if servers := s[cell] - s[cell+1]; servers > 0 {
				l.held = append(l.held, holding{cluster: i, cell: cell, length: cell - first, servers: float64(servers)})
			}
		}
		l.ends[i] = len(l.held)
	}
	if l.ranks != nil {
		l.chooseCheapest(s)
	} else {
		l.chooseShortest()
	}
	l.moves, l.total, l.lost = l.moves[:0], 0, 0
	spilled := l.spilled(s)
	for i := range l.held {
		h := &l.held[i]
		if spilled > 0 {
			l.offer(h, h.chosen, spilled, false)
			continue
		}
		for _, b := range l.batches {
			l.offer(h, l.rate*h.chosen*b.chance, b.jobs, l.spill)
		}
		if h.length > 0 {
			rate := h.servers * l.service[h.cell]
			l.moves = append(l.moves, move{rate: rate, cell: h.cell, change: -1})
			l.total += rate
		}
	}
}

func (l *lister) offer(h *holding, rate float64, jobs int, maySpill bool) {
	if rate <= 0 {
		return
	}
	g := &l.clusters[h.cluster]
	m := move{rate: rate, cell: h.cell, change: min(jobs, g.room-h.length)}
	if maySpill {
		m.spilled = jobs - m.change
	} else {
		l.lost += rate * float64(jobs-m.change) * g.stands
	}
	l.moves = append(l.moves, m)
	l.total += rate
}

// chooseShortest goes down the lengths of all clusters together. From the top, the small
// chances that matter here keep their digits.
func (l *lister) chooseShortest() {
	if l.draws == 1 && !l.all {
		for i := range l.held {
			h := &l.held[i]
			h.chosen = h.servers * l.clusters[h.cluster].drawn
		}
		return
	}
	if len(l.clusters) == 1 {
		drawn, servers, before := l.clusters[0].drawn, 0.0, 0.0
		for i := len(l.held) - 1; i >= 0; i-- {
			servers += l.held[i].servers
			within := l.allAmong(servers, servers*drawn)
			l.held[i].chosen, before = within-before, within
		}
		return
	}
	longest := 0
	for i, end := range l.ends {
		l.next[i] = end - 1
		longest = max(longest, l.held[end-1].length)
	}
	var servers, share, before float64
	for n := longest; n >= 0; n-- {
		own := 0.0
		for i := range l.next {
			if h := l.at(i, n); h != nil {
				servers += h.servers
				own += h.servers * l.clusters[i].drawn
			}
		}
		share += own
		within := l.allAmong(servers, share)
		for i := range l.next {
			if h := l.at(i, n); h != nil {
				h.chosen = (within - before) * h.servers * l.clusters[i].drawn / own
				l.next[i]--
			}
		}
		before = within
	}
}

// at returns a cluster's next holding on the way down, if it has this length.
func (l *lister) at(cluster, length int) *holding {
	i := l.next[cluster]
	if i < 0 || l.held[i].cluster != cluster || l.held[i].length != length {
		return nil
	}
	return &l.held[i]
}

// allAmong returns the chance that every candidate is one of some servers, which get a share of the draws.
func (c *chain) allAmong(servers, share float64) float64 {
	all := float64(c.servers)
	switch {
	case servers == all:
		return 1
	case c.all:
		return 0
	case !c.distinct:
		return power(share, c.draws)
	}
	chance := 1.0
	for i := 0.0; i < float64(c.draws) && chance > 0; i++ {
		chance *= (servers - i) / (all - i)
	}
	return chance
}

func power(x float64, n int) float64 {
	product := 1.0
	for ; n > 0; n >>= 1 {
		if n&1 == 1 {
			product *= x
		}
		x *= x
	}
	return product
}

// chooseCheapest finds the chance that each offer is made and wins. It wins one time in
// k+1 if k others tie with it and the rest cost more, and poly has the chances of each k.
func (l *lister) chooseCheapest(s state) {
	for i := range l.held {
		h := &l.held[i]
		g := &l.clusters[h.cluster]
		all := float64(g.servers)
		h.offered = power(float64(s[h.cell])/all, g.draws) - power(float64(s[h.cell+1])/all, g.draws)
	}
	for i := range l.held {
		h := &l.held[i]
		poly, rank, from := l.poly[:1], l.ranks[h.cell], 0
		poly[0] = h.offered
		for c, end := range l.ends {
			offers := l.held[from:end]
			from = end
			if c == h.cluster {
				continue
			}
			var dearer, tied float64
			for j := range offers {
				if other := l.ranks[offers[j].cell]; other > rank {
					dearer += offers[j].offered
				} else if other == rank {
					tied += offers[j].offered
				}
			}
			poly = append(poly, 0)
			for k := len(poly) - 1; k > 0; k-- {
				poly[k] = poly[k]*dearer + poly[k-1]*tied
			}
			poly[0] *= dearer
		}
		for k, chance := range poly {
			h.chosen += chance / float64(k+1)
		}
	}
}
