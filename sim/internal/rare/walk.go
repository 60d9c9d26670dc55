package rare

import (
	"context"
	"errors"

	"github.com/lbsim/lbsim/dist"
)

// Sample is what one replication leaves behind. Journals store it as JSON.
type Sample struct {
	Lost, Arrived float64 // expected jobs
	// Squares sums the square of what each stretch of the ordinary path led to in Lost.
	Squares float64
	Events  int64
}

// Sightings returns how many equal and independent contributions would vary as much as those to Lost.
func (s Sample) Sightings() float64 {
	if s.Squares == 0 {
		return 0
	}
	return s.Lost * s.Lost / s.Squares
}

// ErrBudget means that the events ran out in the midst of a replication or of the pilot.
var ErrBudget = errors.New("out of events")

// weights has a list for each cell, by its count, and a last one by the jobs in the farm.
// A state's weight is the least of its entries. They never rise along a list.
type weights [][]float64

// walker simulates the ordinary path, and one after another all that branch off it.
type walker struct {
	*lister
	weights weights
	rand    *dist.Stream
	census  *census // in the pilot
	sample  Sample
	most    int64 // events

	stretch struct{ time, lost float64 } // since the last ended
	path    state
	current state
	waiting []int32 // states, one after another
	copies  []int   // of each of them
	after   []float64
}

func newWalker(c *chain, w weights, rand *dist.Stream, most int64) *walker {
	return &walker{lister: newLister(c), weights: w, rand: rand, most: most, path: c.empty(), current: c.empty()}
}

// pollEvents is about how many events go between two looks at the context.
const pollEvents = 1 << 16

// look lists a state's moves, and counts that as the events that would take as long.
func (w *walker) look(ctx context.Context, s state) error {
	w.list(s)
	before := w.sample.Events
	w.sample.Events += int64(2 + len(w.moves) + w.cells/8)
	switch {
	case w.sample.Events > w.most:
		return ErrBudget
	case w.sample.Events/pollEvents != before/pollEvents:
		return ctx.Err()
	}
	return nil
}

// warmUp moves the ordinary path on by some time.
func (w *walker) warmUp(ctx context.Context, time float64) error {
	for time > 0 {
		if err := w.look(ctx, w.path); err != nil {
			return err
		}
		if w.spilled(w.path) == 0 {
			time -= 1 / w.total
		}
		w.apply(w.path, w.draw())
	}
	return nil
}

func (w *walker) draw() *move {
	u := w.rand.Float64() * w.total
	last := len(w.moves) - 1
	for i := range last {
		u -= w.moves[i].rate
		if u < 0 {
			return &w.moves[i]
		}
	}
	return &w.moves[last]
}

// step makes one move of the ordinary path, and follows all that branch off it to their
// ends. Outside the common states the path only keeps the time, as the walkers stand for it.
func (w *walker) step(ctx context.Context) error {
	if err := w.look(ctx, w.path); err != nil {
		return err
	}
	if w.spilled(w.path) == 0 {
		w.sample.Arrived += w.rate * w.meanBatch / w.total
		w.stretch.time += 1 / w.total
	}
	if w.weigh(w.path) == 1 {
		w.branch(w.path, 1)
	}
	w.apply(w.path, w.draw())
	for len(w.copies) > 0 {
		top, at := len(w.copies)-1, len(w.waiting)-len(w.current)
		copy(w.current, w.waiting[at:])
		w.copies[top]--
		if w.copies[top] == 0 {
			w.copies, w.waiting = w.copies[:top], w.waiting[:at]
		}
		if err := w.look(ctx, w.current); err != nil {
			return err
		}
		w.branch(w.current, w.weigh(w.current))
	}
	if w.stretch.time >= w.stretchTime {
		w.endStretch()
	}
	return nil
}

// endStretch adds what the last steps led to as one contribution, since they are much alike.
func (w *walker) endStretch() {
	w.sample.Lost += w.stretch.lost
	w.sample.Squares += w.stretch.lost * w.stretch.lost
	w.stretch.lost, w.stretch.time = 0, 0
}

// weigh returns the weight of the state that was listed last, and notes that after each of its moves.
func (w *walker) weigh(s state) float64 {
	least, second, leastCell := 1.0, 1.0, -1
	for i := range w.clusters {
		for cell := w.clusters[i].first + 1; s[cell] > 0; cell++ {
			if x := w.weights[cell][s[cell]]; x < least {
				least, second, leastCell = x, least, cell
			} else if x < second {
				second = x
			}
		}
	}
	byJobs, jobs := w.weights[w.cells], w.jobs(s)
	w.after = w.after[:0]
	for i := range w.moves {
		m := &w.moves[i]
		after := least
		if m.change < 0 && m.cell == leastCell {
			after = lesser(second, w.weights[m.cell][s[m.cell]-1])
		}
		for cell := m.cell + 1; cell <= m.cell+m.change; cell++ {
			after = lesser(after, w.weights[cell][s[cell]+1])
		}
		w.after = append(w.after, lesser(after, byJobs[jobs+m.change]))
	}
	return lesser(least, byJobs[jobs])
}

// lesser is min without its care for NaN, which costs a third of the time.
func lesser(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}

// mostCopies keeps a count within an int. So many would use up any budget.
const mostCopies = 1 << 53

// branch sends walkers along each move that does not end in a common state: on average so
// many that their weights are what flows there. One draw rounds all the numbers, so that
// their sum varies least. It adds the weighted jobs that the step is expected to lose to the
// stretch and the census at once, so that the two agree even in a round that is given up.
func (w *walker) branch(s state, weight float64) {
	flow := weight / w.total
	w.stretch.lost += flow * w.lost
	if w.census != nil {
		w.census.add(w.lister, s, weight)
	}
	due := w.rand.Float64()
	for i, after := range w.after {
		if after == 1 {
			continue
		}
		due += flow * w.moves[i].rate / after
		if due >= 1 {
			copies := int(min(due, mostCopies))
			due -= float64(copies)
			at := len(w.waiting)
			w.waiting, w.copies = append(w.waiting, s...), append(w.copies, copies)
			w.apply(w.waiting[at:], &w.moves[i])
		}
	}
}
