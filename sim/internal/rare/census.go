package rare

import "math"

// census is what the pilot knows of each count that weights have a list for.
type census struct {
	lists     [][]entry
	sightings float64 // of all rounds
}

// entry is about one value of one count.
type entry struct {
	// In this round: the weight of the steps from states with the value, the jobs that
	// they lost, and how many they were.
	mass, lost, steps float64
	// Likewise: the weight of the steps from just this value, and of those that raise it.
	stood, rose float64
	// Over all rounds: the logarithm of the chance of at least this value, given at least
	// the one before, as a sum that is weighted by the steps that showed it.
	fall, evidence float64
	// Likewise: the sightings of the loss that came with at least this value.
	sightings float64
}

// leastFall returns a lower bound on the chance of a higher value, given at least this one: a
// rise is followed by a step from there. A value that only light walkers have reached seems far
// rarer than that, and the first heavy one to come would be copied a million times.
func (e *entry) leastFall() float64 {
	if e.stood == 0 {
		return 0
	}
	return e.rose / (e.stood + e.rose)
}

const (
	// fewestSteps must have shown a value before its chance is believed.
	fewestSteps = 50
	// memory is what is kept of earlier rounds, which had worse weights.
	memory = 0.7
	// common is the rarity above which a state is left to the ordinary path.
	common = 1. / 8
	// doubt is the share of the loss that any rare value is taken to lead to, even if the
	// pilot saw none. So a way to a loss that it missed is still explored.
	doubt = 0.02
)

func newCensus(c *chain) *census {
	lists := make([][]entry, c.cells+1)
	for _, g := range c.clusters {
		for n := 1; n <= g.room; n++ {
			lists[g.first+n] = make([]entry, g.servers+1)
		}
	}
	lists[c.cells] = make([]entry, c.places+1)
	return &census{lists: lists}
}

// add counts one step. A rise adds its chance to the value that it leads to, so the
// census knows of a value that is too unlikely for any walker to have reached it.
func (c *census) add(l *lister, s state, weight float64) {
	flow := weight / l.total
	note := func(e *entry) {
		e.mass += weight
		e.lost += flow * l.lost
		e.steps++
		e.stood += weight
	}
	for _, g := range l.clusters {
		for cell := g.first + 1; s[cell] > 0; cell++ {
			note(&c.lists[cell][s[cell]])
		}
	}
	jobs := &c.lists[l.cells][l.jobs(s)]
	note(jobs)
	for _, m := range l.moves {
		if m.change > 0 {
			jobs.rose += flow * m.rate
		}
		for cell := m.cell + 1; cell <= m.cell+m.change; cell++ {
			c.lists[cell][s[cell]].rose += flow * m.rate
			e := &c.lists[cell][s[cell]+1]
			e.mass += flow * m.rate
			e.steps++
		}
	}
}

// learn ends a round of some steps of the ordinary path, and sets the weights. A value's
// is the chance of at least that value, over the share of the loss that comes with it. It
// returns the least weight.
//
// Rounds are pooled by the ratios of neighbours, as in Berg's multicanonical recursion.
func (c *census) learn(w weights, steps float64, round Sample, floor float64) (least float64) {
	c.sightings += round.Sightings()
	unsure := max(doubt, 1/(1+c.sightings*c.sightings))
	least = 1
	for k, list := range c.lists {
		if list == nil {
			continue
		}
		for v := len(list) - 2; v >= 0; v-- {
			list[v].mass += list[v+1].mass
			list[v].lost += list[v+1].lost
			list[v].steps += list[v+1].steps
		}
		list[0].mass = steps
		logChance, known := 0.0, true
		for v := 1; v < len(list); v++ {
			e := &list[v]
			if e.steps >= fewestSteps {
				e.fall, e.evidence = memory*e.fall, memory*e.evidence
			}
			if e.mass > 0 {
				e.fall += e.steps * math.Log(max(e.mass/list[v-1].mass, list[v-1].leastFall()))
				e.evidence += e.steps
			}
			if e.lost > 0 {
				e.sightings += round.Sightings() * e.lost / round.Lost
			}
			known = known && e.evidence >= fewestSteps
			w[k][v] = w[k][v-1]
			if !known {
				continue
			}
			logChance += e.fall / e.evidence
			share := min(1, e.sightings/max(c.sightings, 1)+unsure)
			w[k][v] = min(w[k][v], weightOf(max(floor, math.Exp(logChance)/share), v, k < len(c.lists)-1))
		}
		for v := range list {
			e := &list[v]
			e.mass, e.lost, e.steps, e.stood, e.rose = 0, 0, 0, 0, 0
		}
		least = min(least, w[k][len(list)-1])
	}
	return least
}

// weightOf turns the rarity of a value into its weight. Any factors here keep the estimate
// unbiased, and these gave the least work on farms of 60 to 1,000 servers.
//
// The first server to reach a length is a large step, which is worth more walkers. A
// count of many flickers, and walkers that followed it closely would only add noise.
func weightOf(rarity float64, value int, ofServers bool) float64 {
	const firstServer, manyServers = 0.25, 16
	if ofServers {
		rarity *= float64(min(value, manyServers))
	}
	switch {
	case rarity >= common:
		return 1
	case ofServers && value == 1:
		return firstServer * rarity / common
	}
	return rarity / common
}

func (c *census) evenWeights() weights {
	w := make(weights, len(c.lists))
	for k, list := range c.lists {
		for range list {
			w[k] = append(w[k], 1)
		}
	}
	return w
}
