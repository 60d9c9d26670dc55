package sim

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"

	"github.com/lbsim/lbsim/internal/share"
	"github.com/lbsim/lbsim/sim/internal/estimate"
)

func (r *run) tellInputs(replication int, one *estimate.Summary) {
	if r.shared.Inputs == nil || one.Inputs == nil {
		return
	}
	excess := map[string]float64{}
	for kind, in := range one.Inputs {
		excess[estimate.InputNames[kind]] = in.Excess
	}
	r.shared.Inputs(replication, excess)
}

// worthStoring is the events from which a replication is stored even though its
// run, which chooses its own size, cannot be split among shards.
const worthStoring = 1e6

// loadOrRun returns a replication from the store if it is there, and otherwise runs
// and stores it. For another shard's it returns nil.
func (r *run) loadOrRun(ctx context.Context, number, workers int) (*estimate.Summary, error) {
	shared := r.shared
	if shared.Mine != nil && !shared.Mine(number) {
		return nil, nil
	}
	key := fmt.Sprintf("replication %d seed=%d engine=%s servers=%d rate=%v warmup=%v length=%v",
		number, r.opts.Seed, r.engine, r.m.Servers, r.m.Arrivals.Rate, r.window.Warmup, r.window.Length)
	return loadOrDo(shared, key, func() (*estimate.Summary, bool, error) {
		one, err := r.replicate(ctx, number, workers)
		return one, err == nil && (r.opts.Replications > 0 || one.Events >= worthStoring), err
	})
}

// storedRevision ends the key of stored work, and names what its fields mean. When one changes
// its meaning, state a new revision, such as " fields=2". The first has no name.
const storedRevision = ""

// loadOrDo returns what the store has under a key. Otherwise it waits for a turn
// and does the work, which says whether it is worth keeping.
func loadOrDo[T any](shared share.Run, key string, work func() (done T, keep bool, err error)) (done T, err error) {
	key += storedRevision
	if shared.Store != nil {
		if stored, found := shared.Store.Load(key); found {
			if err = json.Unmarshal(stored, &done); err != nil || isWhole(done, stored) {
				return done, err
			}
		}
	}
	defer shared.TakeTurn()()
	done, keep, err := work()
	if err != nil || !keep || shared.Store == nil {
		return done, err
	}
	data, err := json.Marshal(done)
	if err != nil {
		return done, err
	}
	return done, shared.Store.Save(key, data)
}

var fieldName = regexp.MustCompile(`"\w+":`)

// isWhole reports whether stored work has every field that it would be stored with today.
// One that it lacks has read as 0.
func isWhole[T any](read T, stored []byte) bool {
	again, err := json.Marshal(read)
	lacks := func(name []byte) bool { return !bytes.Contains(stored, name) }
	return err == nil && (bytes.Equal(again, stored) || !slices.ContainsFunc(fieldName.FindAll(again, -1), lacks))
}
