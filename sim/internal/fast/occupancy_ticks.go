package fast

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/internal/model"
)

// ticks is the occupancy engine for one cluster under a steady Poisson stream. It
// runs on a uniformized clock: arrivals and every server, busy or not, tick at a
// constant total rate. A stretch of time then needs only its number of ticks, and
// a tick needs no logarithm, no division and no branch.
//
// Given that number, each state in the stretch lasts the same time on average, and
// the time averages use that mean. Snapshots have their exact law.
type ticks struct {
	*occupancyLoop
	rate      float64
	threshold uint64 // a word below it makes a tick an arrival
	// ranks has the servers of coming departures, and then those of coming arrivals.
	ranks [2 * tickRound]int
	ready [2]int
	words [tickRound]uint64
	moves []int // by level: the sum of each change times its tick
}

const (
	tickRound    = 256
	ticksAtATime = 1 << 15
)

// Uniformizable reports whether ticks applies, and wastes few of them on idle servers.
func Uniformizable(m *model.Model) bool {
	supported := model.Features{model.Buffer, model.Period, model.Backlog, model.Draws, model.Offers, model.JSQ, model.Claimed, model.WeightedDraws, model.Weights, model.Listener, model.WorkReader}
	return m.Features.Beyond(supported) == nil && m.Load() >= 0.15
}

func newTicks(e *occupancyLoop) *ticks {
	t := &ticks{occupancyLoop: e, rate: e.Model.Arrivals.Rate + e.groups[0].rate*float64(e.Model.Servers)}
	t.threshold = uint64(math.Ldexp(min(e.Model.Arrivals.Rate/t.rate, 1-0x1p-53), 64))
	return t
}

func (t *ticks) Advance(until float64) {
	g := &t.groups[0]
	for t.Now < until && t.Source.Check(t.Now) {
		end := min(until, max(t.Now+ticksAtATime/t.rate, math.Nextafter(t.Now, until)))
		count := int(distuv.Poisson{Lambda: t.rate * (end - t.Now), Src: t.Source.GapRand}.Rand())
		for n, tail := range g.tails {
			g.area[n] += float64(tail) * (t.Now - t.Opened)
		}
		for done := 0; done < count; done += tickRound {
			t.round(done, min(tickRound, count-done))
		}
		for n, tail := range g.tails {
			g.area[n] -= float64(tail) * (t.Now - t.Opened)
		}
		for n, sum := range t.moves {
			g.area[n] -= float64(sum) * (end - t.Now) / float64(count+1)
		}
		clear(t.moves)
		t.Now = end
	}
	t.Now = until
}

// draw makes sure that a whole round of either kind has its servers.
func (t *ticks) draw() {
	if n := t.ready[0]; n < tickRound {
		t.TimerRand.FillIntN(t.ranks[n:tickRound], t.Model.Servers)
		t.ready[0] = tickRound
	}
	arrivals := t.ranks[tickRound:][t.ready[1]:tickRound]
	t.ready[1] = tickRound
	for len(arrivals) > 0 && t.Model.Sampling.All {
		arrivals[0], arrivals = t.Model.Servers-1, arrivals[1:]
	}
	for width := len(t.seen); len(arrivals) > 0; { // the shortest has the highest rank
		candidates := t.router.Ahead()
		n := min(len(arrivals), len(candidates)/width)
		for i := range arrivals[:n] {
			arrivals[i] = max(candidates[i*width], candidates[i*width+width-1])
		}
		for j := 1; j < width-1; j++ {
			for i := range arrivals[:n] {
				arrivals[i] = max(arrivals[i], candidates[i*width+j])
			}
		}
		t.router.Skip(n)
		arrivals = arrivals[n:]
	}
}

// round does some ticks, which follow done others in their stretch.
func (t *ticks) round(done, count int) {
	t.draw()
	t.Source.GapRand.Fill(t.words[:count])
	g, room := &t.groups[0], t.Model.Room[0]
	t.moves = lists.Extend(t.moves, len(g.tails))
	arrivals := 0
	for i, word := range t.words[:count] {
		arrival := int(lists.Less(word, t.threshold))
		next := i - arrivals
		next ^= (next ^ (tickRound + arrivals)) & -arrival
		rank, tails := uint64(t.ranks[next&(2*tickRound-1)]), (*[quickLevels + 1]int)(g.tails)
		arrivals += arrival
		// This is counted.length written out, which the compiler will not inline.
		length := int(lists.Less(rank, uint64(tails[1])) + lists.Less(rank, uint64(tails[2])) + lists.Less(rank, uint64(tails[3])) +
			lists.Less(rank, uint64(tails[4])) + lists.Less(rank, uint64(tails[5])) + lists.Less(rank, uint64(tails[6])))
		if length == quickLevels {
			length = g.longLength(int(rank))
			g.reach(length + arrival)
			t.moves = lists.Extend(t.moves, len(g.tails))
		}
		if length*arrival >= room {
			t.Tallies[0].Lost++
			continue
		}
		// A tick of an idle server lands on level 0, which is put right below.
		level, step := length+arrival, 2*arrival-1
		g.tails[level] += step
		t.moves[level] += step * (done + i + 1)
		g.joined[length] += int64(arrival)
	}
	t.Events += int64(count - (t.Model.Servers - g.tails[0]))
	g.tails[0] = t.Model.Servers
	t.ready[0] = copy(t.ranks[:], t.ranks[count-arrivals:tickRound])
	t.ready[1] = copy(t.ranks[tickRound:], t.ranks[tickRound+arrivals:2*tickRound])
}
