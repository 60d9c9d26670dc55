package rare

import (
	"context"
	"errors"
	"math"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/model"
)

// Splitter makes the replications of one farm. It is safe for concurrent use.
type Splitter struct {
	// Steps is the length of a replication's ordinary path, and Events about what that costs.
	Steps, Events int64

	chain   *chain
	weights weights
	warmup  float64
}

// ErrTooRare means that the pilot came to weights of [Rarest] and had still not found the loss.
var ErrTooRare = errors.New("the loss is too rare")

// Rarest is the least weight. Its square must be far from underflow.
const Rarest = 1e-100

const (
	firstRound, shortestRun = 300_000, 100_000 // events
	// A round with so many sightings knows where the losses come from, and the pilot
	// ends with settledRounds of them in a row that agree within a factor.
	fewestSightings = 15
	settledRounds   = 3
	agreement       = 2.5
	// runSightings is what each replication should have, so that it is not far from normal.
	runSightings = 15
)

// Bytes returns about the memory of the pilot's tables, of which replications share a part.
func Bytes(m *model.Model) float64 {
	const perEntry, perCell = 64, 1000
	bytes := 0.0
	for _, c := range m.Clusters {
		if m.Independent() {
			c.Servers = 1
		}
		bytes += float64(c.Buffer) * (perEntry*float64(2*c.Servers+1) + perCell)
	}
	return bytes
}

// Learn runs the pilot on a model that lacks nothing for splitting, within some events.
// Each round reaches rarer states with the weights from those before. It returns the events that it took.
func Learn(ctx context.Context, m *model.Model, warmup float64, rand *dist.Stream, most int64) (*Splitter, int64, error) {
	c, err := newChain(m)
	if err != nil {
		return nil, 0, err
	}
	census := newCensus(c)
	s := &Splitter{chain: c, weights: census.evenWeights(), warmup: warmup}
	w := newWalker(c, s.weights, rand, most)
	if err := w.warmUp(ctx, warmup); err != nil {
		return nil, w.sample.Events, err
	}
	w.census = census
	warming := w.sample.Events
	size, least, last, settled := max(firstRound, warming), 1.0, 0.0, 0
	var lost, arrived float64 // in all rounds
	for {
		began := w.sample.Events
		steps, whole, err := round(ctx, w, size, most)
		if err != nil {
			return nil, w.sample.Events, err
		}
		perStep, sightings := w.sample.Lost/steps, w.sample.Sightings()
		known := whole && sightings >= fewestSightings
		switch {
		case !known:
			settled = 0
		case perStep < agreement*last && last < agreement*perStep:
			settled++
		default:
			settled = 1
		}
		if settled == settledRounds {
			cost := float64(w.sample.Events-began) / steps
			length := max(steps*runSightings/sightings, 2*float64(warming)/cost, shortestRun/cost)
			s.Steps, s.Events = int64(math.Ceil(length)), warming+int64(length*cost)
			return s, w.sample.Events, nil
		}
		lost, arrived = lost+w.sample.Lost, arrived+w.sample.Arrived
		// No state that is rarer than the loss itself needs a weight of its own.
		floor := max(Rarest, lost/max(arrived, 1)/s.mostLost())
		reached := census.learn(s.weights, steps, w.sample, floor)
		if reached <= 1000*Rarest && perStep < Rarest {
			return nil, w.sample.Events, ErrTooRare
		}
		if reached > least/10 && sightings < 2*fewestSightings { // it gets no further at this size
			size += size / 2
		}
		least, last = min(least, reached), perStep
	}
}

// mostLost returns the most jobs that one arrival can lose.
func (s *Splitter) mostLost() float64 { return float64(s.chain.batches[len(s.chain.batches)-1].jobs) }

// round goes on for some events, and returns its steps. Weights that are far too
// small make walkers without end, so it may have to give those up, and is then not whole.
func round(ctx context.Context, w *walker, size, most int64) (steps float64, whole bool, err error) {
	began := w.sample.Events
	w.sample, w.most = Sample{Events: began}, min(most, began+3*size)
	for err == nil && w.sample.Events < began+size {
		steps++
		err = w.step(ctx)
	}
	w.endStretch()
	if errors.Is(err, ErrBudget) && w.most < most {
		w.waiting, w.copies = nil, nil
		return steps, false, nil
	}
	return steps, true, err
}

// Replicate runs one replication from an empty farm, within some events.
func (s *Splitter) Replicate(ctx context.Context, rand *dist.Stream, most int64) (Sample, error) {
	w := newWalker(s.chain, s.weights, rand, most)
	err := w.warmUp(ctx, s.warmup)
	for step := int64(0); err == nil && step < s.Steps; step++ {
		err = w.step(ctx)
	}
	w.endStretch()
	return w.sample, err
}
