package sim

import (
	"context"
	"fmt"

	"github.com/lbsim/lbsim/internal/batch"
)

// worthStoring is the events from which a replication is stored even though its
// study, which chooses its own size, cannot be split among shards.
const worthStoring = 1e6

// recall returns a replication from the store if it is there, and otherwise runs
// and stores it. For another shard's it returns nil.
func (s *study) recall(ctx context.Context, number, sharers int, w window) (*summary, error) {
	env, one := batch.From(ctx), new(summary)
	if env.Mine != nil && !env.Mine(number) {
		return nil, nil
	}
	key := ""
	if env.Store != nil {
		key = fmt.Sprintf("replication %d seed=%d engine=%s servers=%d rate=%v warmup=%v length=%v",
			number, s.opts.Seed, s.engine, s.m.servers, s.m.Arrivals.Rate, w.warmup, w.length)
		if env.Store.Load(key, one) {
			return one, nil
		}
	}
	defer env.Work()()
	one, err := s.replicate(ctx, number, sharers, w)
	if err == nil && env.Store != nil && (s.opts.Replications > 0 || one.Events >= worthStoring) {
		err = env.Store.Save(key, one)
	}
	return one, err
}
