// Package sweep answers every case of a scenario file on shared workers, with a
// journal and in shards if asked, and joins the answers into one result.
package sweep

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/lbsim/lbsim/internal/journal"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// Answer is what is asked of each case.
type Answer func(ctx context.Context, sys sim.System, opts sim.Options) (*result.Result, error)

// Study is a question about every case of a file.
type Study struct {
	File   *scenario.File
	Answer Answer
	// Question must differ between studies whose Answer does, for the journal.
	Question string
	// Simulates says that Answer uses its options.
	Simulates bool
	// Against names any other system that Answer simulates.
	Against string

	Workers int   // zero means one for each core
	Memory  int64 // in bytes, for all cases together
	Journal *journal.Journal
	// Shard of Shards, if that is set, does only its share into the journal.
	Shard, Shards int
	// Progress is for a study of one case, and Finished for one of several.
	Progress func(sim.Progress)
	Finished func(cases int)
}

// outcome is what one case leaves behind.
type outcome struct {
	Result *result.Result `json:"result,omitempty"`
	// Runs has the first replications' own values of the figures that are compared.
	Runs map[result.Metric][]float64 `json:"runs,omitempty"`

	settings result.Case
	err      error
}

// run is a Study under way.
type run struct {
	Study
	slots  chan struct{}
	alone  sync.RWMutex // held for writing by a case that needs all the memory
	paired bool
}

// Run returns the result, or for a shard nil. In a sweep a case with no steady state
// or no theory is only skipped. A case with any other error is skipped too, and the
// first such error comes back beside the result.
func (s Study) Run(ctx context.Context) (*result.Result, error) {
	s.Workers = cmp.Or(s.Workers, runtime.GOMAXPROCS(0))
	r := &run{Study: s, slots: make(chan struct{}, s.Workers)}
	outcomes := make([]outcome, s.File.Len())
	for i := range outcomes { // a bad case is refused before any work
		c, err := s.File.Case(i)
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return nil, err
		}
		for _, setting := range c.Settings {
			outcomes[i].settings = append(outcomes[i].settings, result.Setting(setting))
			r.paired = r.paired || s.Simulates && len(outcomes) > 1 && compared(setting.Key)
		}
	}
	if err := r.answerAll(ctx, outcomes); err != nil || s.Shards > 0 {
		return nil, err
	}
	if len(outcomes) == 1 && outcomes[0].err != nil {
		return nil, outcomes[0].err
	}
	res, caseErr := join(outcomes)
	if res == nil {
		return nil, caseErr
	}
	var err error
	if res.Scenario, err = s.File.JSON(); err != nil {
		return nil, err
	}
	return res, caseErr
}

// expected reports whether an error is a finding about the case, and no fault.
func expected(err error) bool {
	return errors.Is(err, sim.ErrNoSteadyState) || errors.Is(err, validate.ErrNoTheory)
}

func (r *run) answerAll(ctx context.Context, outcomes []outcome) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var next atomic.Int64
	var workers sync.WaitGroup
	var mu sync.Mutex
	finished, failed := 0, error(nil)
	for range min(r.Workers, len(outcomes)) {
		workers.Go(func() {
			for i := int(next.Add(1) - 1); i < len(outcomes) && ctx.Err() == nil; i = int(next.Add(1) - 1) {
				o := &outcomes[i]
				if o.err = r.answer(ctx, i, o); errors.Is(o.err, journal.ErrWrite) {
					stop(o.err)
				}
				mu.Lock()
				if finished++; r.Shards > 0 && !expected(o.err) {
					failed = cmp.Or(failed, o.err)
				}
				if r.Finished != nil && len(outcomes) > 1 {
					r.Finished(finished)
				}
				mu.Unlock()
			}
		})
	}
	workers.Wait()
	return cmp.Or(context.Cause(ctx), failed)
}

func (r *run) answer(ctx context.Context, number int, o *outcome) error {
	c, err := r.File.Case(number)
	if err != nil {
		return err
	}
	env := sim.Sharing{Turns: r.slots}
	if r.Shards > 0 && r.Simulates && c.Options.Replications > 0 {
		env.Mine = func(replication int) bool { return (number+replication)%r.Shards == r.Shard }
	} else if r.Shards > 0 && number%r.Shards != r.Shard {
		return nil
	}
	key := ""
	if r.Journal != nil {
		key = fmt.Sprintf("%s paired=%t %x", r.Question, r.paired, sha256.Sum256(c.JSON))
		env.Store = r.Journal.Within(c.Fingerprint() + r.Against)
		if stored, found := env.Store.Load(key); found {
			return json.Unmarshal(stored, o)
		}
	}
	c.Options.Sharing = env
	switch err := r.compute(ctx, c, o); {
	case errors.Is(err, sim.ErrShareDone):
		return nil
	case err != nil:
		return c.Locate(err)
	case r.Journal != nil:
		data, err := json.Marshal(o)
		if err != nil {
			return err
		}
		return env.Store.Save(key, data)
	}
	return nil
}

// compute gives a case its share of the memory, and if that is too little, all of it.
func (r *run) compute(ctx context.Context, c *scenario.Case, o *outcome) (err error) {
	opts, sharers := c.Options, min(r.Workers, r.File.Len())
	if opts.Workers, opts.Memory, opts.Paired = r.Workers, max(1, r.Memory/int64(sharers)), r.paired; r.File.Len() == 1 {
		opts.Progress = r.Progress
	}
	if r.paired {
		opts.Each = o.record
	}
	r.alone.RLock()
	o.Result, err = r.Answer(ctx, c.System, opts)
	r.alone.RUnlock()
	if errors.Is(err, sim.ErrMemory) && sharers > 1 {
		r.alone.Lock()
		defer r.alone.Unlock()
		opts.Memory = r.Memory
		o.Result, err = r.Answer(ctx, c.System, opts)
	}
	return err
}
