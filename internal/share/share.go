// Package share joins a run to the other runs of its study. It goes by the context, so
// that the simulator's options hold only what a user would set.
package share

import (
	"context"
	"encoding/json"
	"errors"
)

// Run is what a run shares. The zero value shares nothing.
type Run struct {
	// Store, if set, keeps finished replications. It must belong to one system,
	// apart from its number of servers and its arrival rate.
	Store Store
	// Mine, if set, says which of the stated replications to do. The run puts those
	// in the Store, and ends with [ErrDone].
	Mine func(replication int) bool
	// Turns, if set, has room for as many replications as may run at once in all runs together.
	Turns chan struct{}
	// Scout asks for a first look, with a tenth of the jobs that a run otherwise takes at least.
	Scout bool
	// Inputs, if set, gets each replication's excess of each input, by the name that it
	// has as a control. It is called just before the run's Each.
	Inputs func(replication int, excess map[string]float64)
}

// Store keeps finished work under keys. It must be safe for concurrent use.
type Store interface {
	// Load returns what was saved under a key, and whether there is anything.
	Load(key string) (json.RawMessage, bool)
	Save(key string, value json.RawMessage) error
}

// ErrDone ends a run that was asked for only some of its replications.
var ErrDone = errors.New("the shard's replications are done")

type contextKey struct{}

// With returns a context whose runs share r.
func With(ctx context.Context, r Run) context.Context { return context.WithValue(ctx, contextKey{}, r) }

// From returns what the runs of a context share.
func From(ctx context.Context) Run {
	r, _ := ctx.Value(contextKey{}).(Run)
	return r
}

// TakeTurn waits for a turn, and returns the function that ends it. Those that have
// a turn end soon after their context does, so the wait needs no watch on it.
func (r Run) TakeTurn() (end func()) {
	if r.Turns == nil {
		return func() {}
	}
	r.Turns <- struct{}{}
	return func() { <-r.Turns }
}

// Apart returns a context for a changed case, whose replications are kept apart from
// those of the case as it was given. The change names it.
func Apart(ctx context.Context, change string) context.Context {
	r := From(ctx)
	if r.Store != nil {
		r.Store = storeApart{r.Store, change}
	}
	return With(ctx, r)
}

type storeApart struct {
	store  Store
	change string
}

func (s storeApart) Load(key string) (json.RawMessage, bool) { return s.store.Load(key + s.change) }

func (s storeApart) Save(key string, value json.RawMessage) error {
	return s.store.Save(key+s.change, value)
}
