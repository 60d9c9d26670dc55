package fast

import (
	"slices"

	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/sim/internal/core"
)

// Lanes is how many replications one vector holds.
const Lanes = 16

const (
	// mostInVector is the most servers whose counts fit in a lane.
	mostInVector = 1<<15 - 1
	// mostLevels is how many, over all clusters, a vector may look at for a tick before single lanes are faster.
	mostLevels = 160
	// fewestLanes is how many must be in use for a vector to be faster.
	fewestLanes = 3
)

// RunsInLanes reports whether a model's replications are best run [Lanes] at a time. That
// does not depend on the processor, since it decides how many a run has.
func RunsInLanes(m *model.Model) bool {
	return m.Steady() && m.Servers <= mostInVector && Uniformizable(m)
}

// vector has a number for each lane. The assembler knows the layout of the types below.
type vector [Lanes]int16

// wordVector has a word for each lane, in four groups of four. Lane i is at place i/4 of group i%4.
type wordVector [4][4]uint64

type vectorLevel struct {
	tail vector
	// start is the tail when the assembler was called, and sum adds it up before each tick since, modulo 2¹⁶.
	start, sum vector //nolint:unused // the assembler uses sum
	// joins counts the jobs that raised the tail in this stretch, and total is the tail's sum over it.
	joins vector
	total [2][8]int32 // lane i is at [i/4%2][i/8*4+i%4]
	// costStep is how many places further up the order the cost of this length is than that of the one before.
	costStep vector
}

type vectorCluster struct {
	number, lost vector
	// open is all ones unless the last level in use is the buffer. That level must then stay empty.
	open vector
	// levels begins with level 0, of which only the costStep counts. Those beyond depth are empty.
	levels []vectorLevel
	depth  int
}

type vectorOffer struct {
	cluster     *vectorCluster
	ranks, ties *[round]vector
}

// vectorFarm is the state of some replications in a stretch.
type vectorFarm struct {
	mostWeight                   vector
	ranks, noArrivals, clusterAt *[round]vector
	clusters                     []vectorCluster
	offers                       []vectorOffer

	lanes     []*lane
	generator [4]wordVector // by word of the state
	words     []wordVector
	rows      [][round]vector
}

// AdvanceTogether moves up to [Lanes] loops of one model from one time to another, each as its Advance would.
func AdvanceTogether(loops []core.Loop, until float64) {
	var lanes []*lane
	for _, l := range loops {
		if e, ok := l.(*occupancyLoop); ok && e.lane != nil && !e.OwnSource && RunsInLanes(e.Model) {
			lanes = append(lanes, e.lane)
		}
	}
	if hasVectors && len(lanes) >= fewestLanes {
		newVectorFarm(lanes).advance(until)
	}
	for _, l := range loops {
		l.Advance(until)
	}
}

func all(x int) (v vector) {
	for i := range v {
		v[i] = int16(x)
	}
	return v
}

func newVectorFarm(lanes []*lane) *vectorFarm {
	r := lanes[0].recipe
	v := &vectorFarm{
		lanes: lanes, mostWeight: all(r.mostWeight), words: make([]wordVector, r.wordsInRound), rows: make([][round]vector, r.rowCount),
		clusters: make([]vectorCluster, len(r.m.Clusters)),
	}
	for t := range round {
		v.rows[nothing][t] = all(-1)
	}
	v.ranks, v.noArrivals, v.clusterAt = &v.rows[rankRow], &v.rows[noArrivalRow], &v.rows[r.clusterRow]
	for _, o := range r.offers {
		v.offers = append(v.offers, vectorOffer{&v.clusters[o.cluster], &v.rows[o.rankRow], &v.rows[o.tieRow]})
	}
	return v
}

// advance stops early if any lane has an error, and leaves the rest to each lane.
func (v *vectorFarm) advance(until float64) {
	lead := v.lanes[0]
	failed := func(l *lane) bool { return !l.Source.Check(l.Now) }
	for lead.Now < until && !slices.ContainsFunc(v.lanes, failed) {
		end, ticks := lead.nextStretch(until)
		left := ticks
		if v.load() {
			left = v.run(ticks)
			v.store()
		}
		for _, l := range v.lanes {
			l.runStretch(left)
			l.settle(end, ticks)
		}
	}
}

// lane returns the one at a place of the vector. Places beyond the last repeat it, and count for nothing.
func (v *vectorFarm) lane(i int) *lane { return v.lanes[min(i, len(v.lanes)-1)] }

// load takes over the lanes' state, unless their queues are too long.
func (v *vectorFarm) load() bool {
	for c := range v.clusters {
		longest := 0
		for _, l := range v.lanes {
			longest = max(longest, l.groups[c].length(0))
		}
		if order := v.lanes[0].order; longest > mostLevels || order != nil && len(order[c]) > 8*mostLevels {
			return false
		}
		own := &v.clusters[c]
		*own = vectorCluster{number: all(c), levels: own.levels[:0], depth: longest}
		for n := range longest + 1 {
			var level vectorLevel
			for i := range Lanes {
				if tails := v.lane(i).groups[c].tails; n < len(tails) {
					level.tail[i] = int16(tails[n])
				}
			}
			level.start = level.tail
			own.levels = append(own.levels, level)
		}
	}
	for i := range Lanes {
		for k, word := range v.lane(i).generator.state {
			v.generator[k][i%4][i/4] = word
		}
	}
	v.stepCosts()
	return true
}

// store gives each lane its state back, with what has happened since.
func (v *vectorFarm) store() {
	for i, l := range v.lanes {
		for k := range l.generator.state {
			l.generator.state[k] = v.generator[k][i%4][i/4]
		}
		for c := range v.clusters {
			own, g := &v.clusters[c], &l.groups[c]
			g.reach(len(own.levels) - 1)
			lost := int64(uint16(own.lost[i]))
			l.Tallies[c].Lost, l.Events = l.Tallies[c].Lost+lost, l.Events+lost
			for n := 1; n < len(own.levels); n++ {
				level := &own.levels[n]
				tail, joins := int(level.tail[i]), int64(uint16(level.joins[i]))
				l.Events += 2*joins - int64(tail-g.tails[n])
				g.tails[n], g.joined[n-1], g.sums[n] = tail, g.joined[n-1]+joins, int(level.total[i/4%2][i/8*4+i%4])
			}
		}
	}
}

// run does a stretch's ticks. It returns how many it has left, which it does once the queues are too long.
func (v *vectorFarm) run(ticks int) (left int) {
	for left = ticks; left > 0 && v.fitLevels() <= mostLevels; left -= min(round, left) {
		fillWords(&v.generator, &v.words[0], len(v.words))
		steps := v.lanes[0].steps
		for i := range steps {
			s := &steps[i]
			takeStep(&v.rows[s.row], &v.rows[s.other], &v.rows[s.mask], &v.words[s.firstWord], s.turn, s.times, s.plus)
		}
		count := min(round, left)
		for done := runTicks(v, 0, count); done < count; done = runTicks(v, done, count) {
			v.fitLevels()
		}
	}
	return left
}

// fitLevels puts one empty level in use in each cluster, or none beyond its buffer. It returns the levels in use.
func (v *vectorFarm) fitLevels() (levels int) {
	for c := range v.clusters {
		own, room := &v.clusters[c], v.lanes[0].groups[c].room
		for own.depth > 0 && own.levels[own.depth].tail == (vector{}) {
			own.depth--
		}
		own.depth, own.open = min(own.depth+1, room), vector{}
		if own.depth < room {
			own.open = allOnes
		}
		if own.depth == len(own.levels) {
			own.levels = append(own.levels, vectorLevel{})
			v.stepCosts()
		}
		levels += own.depth
	}
	return levels
}

var allOnes = all(-1)

func (v *vectorFarm) stepCosts() {
	r := v.lanes[0].recipe
	for c, order := range r.order {
		if levels := len(v.clusters[c].levels); levels > len(order) {
			r.rankCosts(levels + quickLevels)
		}
	}
	for c, order := range r.order {
		before := 0
		for n := range v.clusters[c].levels {
			v.clusters[c].levels[n].costStep, before = all(order[n]-before), order[n]
		}
	}
}
