package sim

import (
	"context"
	"encoding/json"
	"fmt"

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
	if shared.Store != nil {
		stored, found := shared.Store.Load(key)
		if found {
			one := new(estimate.Summary)
			return one, json.Unmarshal(stored, one)
		}
	}
	defer shared.TakeTurn()()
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
