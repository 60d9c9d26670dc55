package fast

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/tie"
)

// recipe says how random words become the ticks of a round. Each step fills a row, with a
// number for each tick. None looks at the queues, so all are taken before the round.
type recipe struct {
	m            *model.Model
	rate         float64 // of ticks
	steps        []step
	rowCount     int
	wordsInRound int
	clusterRow   int
	wide         bool // the farm is so large that a rank takes a whole word

	// With offers, an arrival goes to the cheapest of those, and not where the rows say.
	offers     []offer
	mostWeight int     // of an offer, which is otherwise the number of servers that it stands for
	order      [][]int // by cluster and length: the place of its cost among all
	err        error
}

// The rows that every recipe has. A mask is -1 for the ticks to skip, and else 0.
const (
	zeros   = iota
	nothing // all -1
	noArrivalRow
	rankRow
	fixedRows
)

// offer is a server that an arrival may take. Its rank is -1 where there is none.
type offer struct{ cluster, rankRow, tieRow int }

// step sets a row to the larger of another and a new value, which is -1 where a mask says to skip.
// From half a word x, the value is ((x + turn) mod 2³² × times + plus) / 2³².
type step struct {
	row, other, mask int
	firstWord        int
	turn             uint32
	times            uint64
	plus             int64
	wide             bool // x is a whole word, and the value x × times / 2⁶⁴ + plus
}

const (
	mostOffers = 16
	mostDraws  = 32
	// mostForHalves is the most servers whose ranks half a word gives evenly enough.
	mostForHalves = 1 << 18
	tieBits       = 15
)

// hasRecipe reports whether a model's draws are few, and its rates so alike that half a word can choose among them.
func hasRecipe(m *model.Model) bool {
	s, clusters := m.Sampling, len(m.Clusters)
	draws := s.Draws
	for _, own := range s.ClusterDraws {
		draws += own
	}
	if clusters == 1 {
		return draws <= mostDraws && m.Load() < 1e3
	}
	for _, c := range m.Clusters {
		if float64(c.Servers)*c.Capacity() < 1e-3*m.Capacity*(1+m.Load()) || s.Weighted && float64(c.Servers)*c.Weight < 1e-3*totalWeight(m) {
			return false
		}
	}
	return m.Steady() && m.Servers <= mostInVector && !s.Distinct && draws <= mostDraws && max(1, s.Draws)*clusters <= mostOffers
}

func totalWeight(m *model.Model) (total float64) {
	for _, c := range m.Clusters {
		total += float64(c.Servers) * c.Weight
	}
	return total
}

func newRecipe(m *model.Model) *recipe {
	r := &recipe{m: m, rowCount: fixedRows, clusterRow: zeros, wide: m.Servers > mostForHalves, mostWeight: 1}
	rates := []float64{m.Arrivals.Rate}
	for i, c := range m.Clusters {
		rates = append(rates, float64(c.Servers)*m.ServiceRate(i))
	}
	for _, rate := range rates {
		r.rate += rate
	}
	kind, first := r.newWords(false), r.newWords(r.wide)
	r.addMask(noArrivalRow, kind, rates, 0, zeros)
	if len(m.Clusters) == 1 {
		// An arrival's first draw is as good as a departure's.
		r.addRank(rankRow, first, 0, 0, zeros)
		r.addDraws(rankRow, 0, 1)
		return r
	}
	r.clusterRow = r.newRow()
	r.addConstant(r.clusterRow, 0, zeros)
	for c := range m.Clusters {
		own := r.addMask(r.newRow(), kind, rates, 1+c, zeros)
		r.addRank(rankRow, first, c, 0, own)
		if c > 0 {
			r.addConstant(r.clusterRow, c, own)
		}
	}
	r.addOffers(first)
	r.order = make([][]int, len(m.Clusters))
	r.rankCosts(quickLevels)
	return r
}

// addDraws raises a row to the highest rank, which is the shortest queue, of an arrival's draws from some on.
func (r *recipe) addDraws(row, cluster, from int) {
	s := r.m.Sampling
	if s.All {
		r.addConstant(row, r.m.Clusters[cluster].Servers-1, noArrivalRow)
	}
	if s.ClusterDraws != nil {
		s.Draws = s.ClusterDraws[cluster]
	}
	for draw := from; draw < s.Draws; draw++ {
		// The highest of some distinct ranks is as the highest of independent ones, of which the kth is at least k.
		least := 0
		if s.Distinct {
			least = draw
		}
		r.addRank(row, r.newWords(r.wide), cluster, least, noArrivalRow)
	}
}

// addOffers gives each cluster one, or under sq one for each draw, of which those in other clusters are skipped.
func (r *recipe) addOffers(firstWords int) {
	m, tieRow := r.m, zeros
	addTie := func() {
		if r.offers != nil {
			tieRow = r.newRow()
			r.add(step{row: tieRow, firstWord: r.newWords(false), times: 1 << tieBits})
		}
	}
	if m.Sampling.All {
		r.mostWeight = m.Servers
	}
	var chances []float64
	for c, cluster := range m.Clusters {
		chances = append(chances, float64(cluster.Servers))
		if m.Sampling.Weighted {
			chances[c] *= cluster.Weight
		}
		if m.Sampling.Draws == 0 {
			addTie()
			o := offer{c, r.newRow(), tieRow}
			r.addDraws(o.rankRow, c, 0)
			r.offers = append(r.offers, o)
		}
	}
	for draw := range m.Sampling.Draws {
		addTie()
		where, which := r.newWords(false), firstWords
		if draw > 0 {
			which = r.newWords(false)
		}
		for c := range m.Clusters {
			o := offer{c, r.newRow(), tieRow}
			r.addRank(o.rankRow, which, c, 0, r.addMask(r.newRow(), where, chances, c, noArrivalRow))
			r.offers = append(r.offers, o)
		}
	}
}

func (r *recipe) newRow() int {
	r.rowCount++
	return r.rowCount - 1
}

// newWords returns the first of a round's words that are for one purpose.
func (r *recipe) newWords(wide bool) (first int) {
	first = r.wordsInRound
	r.wordsInRound += round / 2
	if wide {
		r.wordsInRound += round / 2
	}
	return first
}

func (r *recipe) add(s step) {
	s.other = nothing
	if slices.ContainsFunc(r.steps, func(before step) bool { return before.row == s.row }) {
		s.other = s.row
	}
	r.steps = append(r.steps, s)
}

// addMask fills a row with a mask that keeps one of some outcomes, which have these weights, of the ticks that another keeps.
func (r *recipe) addMask(row, firstWord int, weights []float64, outcome, mask int) int {
	upTo := []float64{0}
	for i, weight := range weights {
		upTo = append(upTo, upTo[i]+weight)
	}
	edge := func(i int) int64 { return int64(math.Round(upTo[i] / upTo[len(weights)] * (1 << 32))) }
	from, to := edge(outcome), edge(outcome+1)
	r.add(step{row: row, mask: mask, firstWord: firstWord, turn: uint32(-to), times: 1, plus: to - from - 1<<32})
	return row
}

// addRank raises a row to a uniform rank of a cluster, from some least on.
func (r *recipe) addRank(row, firstWord, cluster, least, mask int) {
	s := step{row: row, mask: mask, firstWord: firstWord, times: uint64(r.m.Clusters[cluster].Servers - least), plus: int64(least), wide: r.wide}
	if !r.wide {
		s.plus <<= 32
	}
	r.add(s)
}

func (r *recipe) addConstant(row, value, mask int) {
	r.addRank(row, 0, 0, value, mask)
	r.steps[len(r.steps)-1].times = 0
}

func (s *step) take(rows [][round]int, words []uint64) {
	row, other, mask := &rows[s.row], &rows[s.other], &rows[s.mask]
	turn, times, plus := s.turn, s.times, s.plus
	if s.wide {
		for t, word := range (*[round]uint64)(words[s.firstWord:]) {
			high, _ := bits.Mul64(word, times)
			row[t] = max(other[t], (int(high)+int(plus))|mask[t])
		}
		return
	}
	for i, word := range (*[round / 2]uint64)(words[s.firstWord:]) {
		low, high := int64(uint64(uint32(word)+turn)*times)+plus, int64(uint64(uint32(word>>32)+turn)*times)+plus
		row[2*i] = max(other[2*i], int(low>>32)|mask[2*i])
		row[2*i+1] = max(other[2*i+1], int(high>>32)|mask[2*i+1])
	}
}

// rankCosts puts the costs of the lengths up to some in order. Equal ones share a place.
func (r *recipe) rankCosts(longest int) {
	type entry struct {
		cost            float64
		cluster, length int
	}
	var all []entry
	for c, cluster := range r.m.Clusters {
		r.order[c] = make([]int, min(max(longest, len(r.order[c])-1), r.m.Room[c])+1)
		for x := range r.order[c] {
			e := entry{float64(x), c, x}
			if s := r.m.Sampling; s.Costs != nil {
				e.cost = s.Costs[c](x, cluster.Speed)
			} else if s.PerWeight {
				e.cost /= cluster.Weight
			}
			if math.IsNaN(e.cost) && r.err == nil {
				r.err = fault.At("policy.cost", "is not a number at x = %d in cluster %d", x, c+1)
			}
			all = append(all, e)
		}
	}
	slices.SortStableFunc(all, func(a, b entry) int { return cmp.Compare(a.cost, b.cost) })
	place := 0
	for i, e := range all {
		if i > 0 && !tie.Equal(e.cost, all[i-1].cost) {
			place++
		}
		r.order[e.cluster][e.length] = place
	}
}
