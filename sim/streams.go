package sim

import (
	"math/rand/v2"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
)

func (o *Options) stream(replication int, purpose dist.Purpose) *dist.Stream {
	if o.Source == nil {
		return dist.NewStream(o.Seed, replication, purpose)
	}
	defer fault.Blame("source", o.Source)
	source := o.Source(o.Seed, replication, purpose)
	if source == nil {
		fault.Abort(fault.At("source", "Options.Source returned nil"))
	}
	return dist.FromSource(&watchedSource{Source: source})
}

// watchedSource ends a run whose source is stuck on one word. Draws that reject
// some words would ask such a source again for ever.
type watchedSource struct {
	rand.Source
	last    uint64
	repeats int
}

func (w *watchedSource) Uint64() uint64 {
	const most = 100
	defer fault.Blame("source", w.Source)
	word := w.Source.Uint64()
	w.repeats++
	if word != w.last {
		w.last, w.repeats = word, 1
	}
	if w.repeats == most {
		fault.Abort(fault.At("source", "%T gave the word %d %d times in a row, so it is not random", w.Source, word, most))
	}
	return word
}
