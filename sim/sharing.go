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

// loadOrRun returns some replications: from the store if they are there, and otherwise it runs
// and stores them. For another shard's it has nil.
func (r *run) loadOrRun(ctx context.Context, first, end, workers int) ([]*estimate.Summary, error) {
	shared, all := r.shared, make([]*estimate.Summary, end-first)
	key := func(number int) string {
		return fmt.Sprintf("replication %d seed=%d engine=%s servers=%d rate=%v warmup=%v length=%v",
			number, r.opts.Seed, r.engine, r.m.Servers, r.m.Arrivals.Rate, r.window.Warmup, r.window.Length)
	}
	var missing []int
	for number := first; number < end; number++ {
		if shared.Mine != nil && !shared.Mine(number) {
			continue
		}
		one, found, err := load[*estimate.Summary](shared, key(number))
		if err != nil {
			return nil, err
		}
		if all[number-first] = one; !found {
			missing = append(missing, number)
		}
	}
	if missing == nil {
		return all, nil
	}
	defer shared.TakeTurn()()
	done, err := r.replicate(ctx, missing, workers)
	for i := 0; err == nil && i < len(missing); i++ {
		all[missing[i]-first] = done[i]
		if r.opts.Replications > 0 || done[i].Events >= worthStoring {
			err = save(shared, key(missing[i]), done[i])
		}
	}
	return all, err
}

// storedRevision ends the key of stored work, and names what its fields mean. When one changes
// its meaning, state a new revision, such as " fields=2". The first has no name.
const storedRevision = ""

// load returns what the store has under a key, if it is whole.
func load[T any](shared share.Run, key string) (done T, found bool, err error) {
	if shared.Store == nil {
		return done, false, nil
	}
	stored, found := shared.Store.Load(key + storedRevision)
	if found {
		err = json.Unmarshal(stored, &done)
	}
	return done, found && err == nil && isWhole(done, stored), err
}

func save[T any](shared share.Run, key string, done T) error {
	if shared.Store == nil {
		return nil
	}
	data, err := json.Marshal(done)
	if err != nil {
		return err
	}
	return shared.Store.Save(key+storedRevision, data)
}

// loadOrDo returns what the store has under a key. Otherwise it waits for a turn
// and does the work, which says whether it is worth keeping.
func loadOrDo[T any](shared share.Run, key string, work func() (done T, keep bool, err error)) (T, error) {
	if done, found, err := load[T](shared, key); found || err != nil {
		return done, err
	}
	defer shared.TakeTurn()()
	done, keep, err := work()
	if err != nil || !keep {
		return done, err
	}
	return done, save(shared, key, done)
}

var fieldName = regexp.MustCompile(`"\w+":`)

// isWhole reports whether stored work has every field that it would be stored with today.
// One that it lacks has read as 0.
func isWhole[T any](read T, stored []byte) bool {
	again, err := json.Marshal(read)
	lacks := func(name []byte) bool { return !bytes.Contains(stored, name) }
	return err == nil && (bytes.Equal(again, stored) || !slices.ContainsFunc(fieldName.FindAll(again, -1), lacks))
}
