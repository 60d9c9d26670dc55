package sim

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/lbsim/lbsim/sim/internal/estimate"
)

// Sharing is what a run shares with the other runs of a study. The zero value shares nothing.
type Sharing struct {
	// Store, if set, keeps finished replications. It must belong to one system,
	// apart from its number of servers and its arrival rate.
	Store Store
	// Mine, if set, says which of the stated replications to do. The run puts those
	// in the Store, and ends with [ErrShareDone].
	Mine func(replication int) bool
	// Turns, if set, has room for as many replications as may run at once in all runs together.
	Turns chan struct{}
	// Inputs, if set, gets each replication's excess of each input, by its name in
	// [result.Effort.Controls]. It is called just before [Options.Each].
	Inputs func(replication int, excess map[string]float64)
}

// Store keeps finished work under keys. It must be safe for concurrent use.
type Store interface {
	// Load returns what was saved under a key, and whether there is anything.
	Load(key string) (json.RawMessage, bool)
	Save(key string, value json.RawMessage) error
}

// ErrShareDone ends a run that was asked for only some of its replications; see [Sharing.Mine].
var ErrShareDone = errors.New("the shard's replications are done")

// takeTurn waits for a turn, and returns the function that ends it. Those that have
// a turn end soon after their context does, so the wait needs no watch on it.
func (s Sharing) takeTurn() (end func()) {
	if s.Turns == nil {
		return func() {}
	}
	s.Turns <- struct{}{}
	return func() { <-s.Turns }
}

func (s Sharing) tellInputs(replication int, one *estimate.Summary) {
	if s.Inputs == nil || one.Inputs == nil {
		return
	}
	excess := map[string]float64{}
	for kind, in := range one.Inputs {
		excess[estimate.InputNames[kind]] = in.Excess
	}
	s.Inputs(replication, excess)
}

// worthStoring is the events from which a replication is stored even though its
// run, which chooses its own size, cannot be split among shards.
const worthStoring = 1e6

// loadOrRun returns a replication from the store if it is there, and otherwise runs
// and stores it. For another shard's it returns nil.
func (r *run) loadOrRun(ctx context.Context, number, workers int) (*estimate.Summary, error) {
	shared := r.opts.Sharing
	if shared.Mine != nil && !shared.Mine(number) {
		return nil, nil
	}
	key := fmt.Sprintf("replication %d seed=%d engine=%s servers=%d rate=%v warmup=%v length=%v",
		number, r.opts.Seed, r.engine, r.m.Servers, r.m.Arrivals.Rate, r.window.Warmup, r.window.Length)
	if shared.Store != nil {
		stored, found := shared.Store.Load(key)
		if found {
			one := new(estimate.Summary)
			return one, json.Unmarshal(stored, one)
		}
	}
	defer shared.takeTurn()()
	one, err := r.replicate(ctx, number, workers)
	if err != nil || shared.Store == nil || r.opts.Replications == 0 && one.Events < worthStoring {
		return one, err
	}
	data, err := json.Marshal(one)
	if err != nil {
		return nil, err
	}
	return one, shared.Store.Save(key, data)
}
