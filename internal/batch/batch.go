// Package batch carries, in a context, what the simulations of one study share:
// a store of finished work, a share of that work, and the workers. It lets a study
// reach the simulations that a validation or a plan makes on its behalf.
package batch

import (
	"context"
	"errors"
)

// ErrShareDone ends a simulation that was asked only for its shard's replications.
var ErrShareDone = errors.New("the shard's replications are done")

// Store keeps finished work under keys. It is safe for concurrent use.
type Store interface {
	// Load decodes the entry into value, and reports whether there was a sound one.
	Load(key string, value any) bool
	Save(key string, value any) error
}

// Env is what is shared. The zero value shares nothing.
type Env struct {
	// Store must belong to one system, apart from its servers and arrival rate.
	Store Store
	// Mine, if set, says which of a fixed number of replications to do.
	Mine func(replication int) bool
	// Slots, if set, has room for as many as may simulate at once.
	Slots chan struct{}
}

type key struct{}

// With returns a context that carries env.
func With(ctx context.Context, env Env) context.Context { return context.WithValue(ctx, key{}, env) }

// From returns what a context carries.
func From(ctx context.Context) Env {
	env, _ := ctx.Value(key{}).(Env)
	return env
}

// Work waits for a slot, and returns the function that frees it. Those that hold
// slots end soon after their context does, so the wait needs no watch on it.
func (e Env) Work() (done func()) {
	if e.Slots == nil {
		return func() {}
	}
	e.Slots <- struct{}{}
	return func() { <-e.Slots }
}
