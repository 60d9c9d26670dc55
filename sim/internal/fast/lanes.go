package fast

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/internal/model"
)

// lane is the occupancy engine under a steady Poisson stream, on a uniformized clock:
// arrivals and every server, busy or not, tick at a constant total rate. A tick then needs
// no logarithm, no division and no branch, so many replications can take theirs in step,
// one in each lane of a vector. This file is one lane in plain Go, and gives the same bytes.
//
// In the steady state a stretch of time has a fixed number of ticks, which count alike.
// In a period the number is Poisson, so snapshots have their exact law.
type lane struct {
	*occupancyLoop
	*recipe
	generator generator
	words     []uint64
	rows      [][round]int
	arrivals  float64 // that were to be expected since the window opened
}

const (
	// round is how many ticks are drawn at a time. The sum of a count's changes over one fits in 16 bits.
	round = 128
	// stretch is how many ticks pass between two polls.
	stretch = 1 << 15
)

// Uniformizable reports whether lanes apply, and waste few ticks on idle servers.
func Uniformizable(m *model.Model) bool {
	supported := model.Features{
		model.Clusters, model.Buffer, model.Period, model.Backlog, model.Draws, model.Offers, model.JSQ,
		model.Claimed, model.WeightedDraws, model.Weights, model.ByWeight, model.Listener, model.WorkReader,
	}
	return m.Features.Within(supported) && m.Load() >= 0.15 && hasRecipe(m)
}

func newLane(e *occupancyLoop) *lane {
	l := &lane{occupancyLoop: e, recipe: newRecipe(e.Model), generator: newGenerator(e.Source.GapRand, e.OwnSource)}
	l.words, l.rows = make([]uint64, l.wordsInRound), make([][round]int, l.rowCount)
	for t := range round {
		l.rows[nothing][t] = -1
	}
	return l
}

func (l *lane) Advance(until float64) {
	for l.Now < until && l.Source.Check(l.Now) {
		end, ticks := l.nextStretch(until)
		l.runStretch(ticks)
		l.settle(end, ticks)
	}
	l.Now = until
}

// nextStretch returns when the coming stretch ends, and its ticks.
func (l *lane) nextStretch(until float64) (end float64, ticks int) {
	end = min(until, max(l.Now+stretch/l.rate, math.Nextafter(l.Now, until)))
	if l.Model.Steady() {
		return end, int(math.Round(l.rate*end) - math.Round(l.rate*l.Now))
	}
	return end, int(distuv.Poisson{Lambda: l.rate * (end - l.Now), Src: l.Source.GapRand}.Rand())
}

func (l *lane) runStretch(ticks int) {
	for i := range l.groups {
		g := &l.groups[i]
		for n, tail := range g.tails {
			g.sums[n] += tail * ticks
		}
	}
	for left := ticks; left > 0; left -= round {
		l.generator.fill(l.words)
		for i := range l.steps {
			l.steps[i].take(l.rows, l.words)
		}
		l.runRound(min(round, left), left)
	}
}

// runRound does some ticks, from which on a number are left in their stretch.
func (l *lane) runRound(ticks, left int) {
	ranks, stays, clusters := &l.rows[rankRow], &l.rows[noArrivalRow], &l.rows[l.clusterRow]
	for t, rank := range ranks[:ticks] {
		arrival, cluster := 1+stays[t], clusters[t]
		if l.offers != nil && arrival == 1 {
			cluster, rank = l.choose(t)
		}
		g := &l.groups[cluster]
		// This is counted.length written out, which the compiler will not inline.
		r, tails := uint64(rank), (*[quickLevels + 1]int)(g.tails)
		length := int(lists.Less(r, uint64(tails[1])) + lists.Less(r, uint64(tails[2])) + lists.Less(r, uint64(tails[3])) +
			lists.Less(r, uint64(tails[4])) + lists.Less(r, uint64(tails[5])) + lists.Less(r, uint64(tails[6])))
		if length == quickLevels {
			length = g.longLength(rank)
			g.reach(length + arrival)
		}
		if length*arrival >= g.room {
			l.Tallies[cluster].Lost++
			continue
		}
		// A tick of an idle server lands on level 0, which is put right below.
		level, step := length+arrival, 2*arrival-1
		g.tails[level] += step
		g.sums[level] += step * (left - t - 1)
		g.joined[length] += int64(arrival)
	}
	l.Events += int64(ticks)
	for i := range l.groups {
		servers := l.Model.Clusters[i].Servers
		l.Events -= int64(servers - l.groups[i].tails[0])
		l.groups[i].tails[0] = servers
	}
}

// choose returns the cheapest of a tick's offers. Among equals, each has a chance in proportion to its weight.
func (l *lane) choose(t int) (cluster, rank int) {
	least, tied := math.MaxInt, 0
	for _, o := range l.offers {
		offered := l.rows[o.rankRow][t]
		if offered < 0 {
			continue
		}
		g := &l.groups[o.cluster]
		length := g.length(offered)
		if length >= len(l.order[o.cluster]) {
			l.rankCosts(2 * length)
		}
		cost, weight := l.order[o.cluster][length], min(l.mostWeight, offered+1-g.tails[length+1])
		if cost < least {
			least, tied = cost, 0
		}
		if cost == least {
			if tied += weight; l.rows[o.tieRow][t]*tied>>tieBits < weight {
				cluster, rank = o.cluster, offered
			}
		}
	}
	return cluster, rank
}

// settle adds a stretch's sums to the integrals, and moves the clock to its end.
func (l *lane) settle(end float64, ticks int) {
	length := end - l.Now
	chances := float64(ticks) / l.rate // the time in which so many are to be expected
	if !l.Model.Steady() {
		chances = length
	}
	l.arrivals += float64(l.Model.Arrivals.Rate * chances)
	for i := range l.groups {
		g := &l.groups[i]
		for n := 1; n < len(g.tails); n++ {
			mean := float64(g.sums[n]+g.tails[n]) / float64(ticks+1)
			if l.Model.Steady() && ticks > 0 {
				mean = float64(g.sums[n]) / float64(ticks)
			}
			if n == 1 {
				g.due += float64(g.rate * mean * chances)
			}
			g.area[n] += float64(mean * length)
		}
		clear(g.sums)
	}
	l.Source.Fail(l.err)
	l.Now = end
}

// generator is xoshiro256++ (Blackman and Vigna), with a state that a vector can take over, or else a user's source.
type generator struct {
	state [4]uint64
	own   *dist.Stream
}

func newGenerator(from *dist.Stream, own bool) (g generator) {
	if own {
		return generator{own: from}
	}
	from.Fill(g.state[:])
	return g
}

func (g *generator) fill(words []uint64) {
	if g.own != nil {
		g.own.Fill(words)
		return
	}
	a, b, c, d := g.state[0], g.state[1], g.state[2], g.state[3]
	for i := range words {
		words[i] = bits.RotateLeft64(a+d, 23) + a
		a, b, c, d = a^d^b, b^c^a, c^a^b<<17, bits.RotateLeft64(d^b, 45)
	}
	g.state = [4]uint64{a, b, c, d}
}
