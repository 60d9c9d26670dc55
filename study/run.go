package study

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/lbsim/lbsim/internal/share"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study/internal/journal"
	"github.com/lbsim/lbsim/study/internal/plan"
	"github.com/lbsim/lbsim/validate"
)

// question is what is asked of each case.
type question struct {
	// name goes into the journal's keys, so it must differ wherever the answer does.
	name   string
	answer func(ctx context.Context, c *member, opts sim.Options) (*result.Result, error)
	// replicated says that the answer is one simulation of the case, whose replications
	// can be paired with another case's and split among shards.
	replicated bool
	// single says that the question takes only one case.
	single bool
	// plans says that each case's answer is a plan.
	plans bool
	// other is the key of any other system that the answer depends on.
	other caseKey
}

// outcome is what one case leaves behind. Its exported fields are what a journal stores.
type outcome struct {
	Result *result.Result `json:"result,omitempty"`
	// Runs has the first replications' own values of the figures that are compared, by their labels.
	Runs map[string][]float64 `json:"runs,omitempty"`
	// Inputs has the same replications' inputs, by their names.
	Inputs map[string][]float64 `json:"inputs,omitempty"`

	settings result.Case
	classes  []string // their names, in a case that may be paired
	key      caseKey  // only with a journal
	err      error
}

// runner answers one question for every case of a sweep.
type runner struct {
	cases    source
	question question
	opts     Options
	archive  *archive // nil if there is no journal

	paired   bool
	timeUnit string // that of every case, or empty
	outcomes []outcome
	rows     *rowBudget
	turns    chan struct{} // has room for one replication for each worker
	memory   sync.RWMutex  // held for writing by a case that needs all of it

	reporting sync.Mutex // makes the caller's functions run one at a time
	finished  int
}

func ask(ctx context.Context, sweep Sweep, q question, opts Options) (*result.Result, error) {
	if err := cmp.Or(sweep.check(q.single), opts.check()); err != nil {
		return nil, err
	}
	r := newRunner(sweep, q, opts)
	if opts.Journal != "" {
		var err error
		r.archive, err = openArchive(opts, r.warn)
		if err != nil {
			return nil, err
		}
	}
	return r.run(ctx)
}

func (o Options) check() error {
	switch {
	case o.Workers < 0 || o.Memory < 0:
		return errors.New("the workers and the memory of a study cannot be negative")
	case o.Reuse && o.Journal == "":
		return errors.New("reuse needs a journal, from which to take the work")
	case o.Shard == 0 && o.Shards == 0:
		return nil
	case o.Shard < 0 || o.Shard >= o.Shards:
		return fmt.Errorf("there is no shard %d among %d: they are numbered from 0", o.Shard, o.Shards)
	case o.Journal == "":
		return errors.New("a shard needs a journal, where its work is kept")
	}
	return nil
}

func newRunner(sweep Sweep, q question, opts Options) *runner {
	opts.Workers = cmp.Or(opts.Workers, runtime.GOMAXPROCS(0))
	opts.Memory = cmp.Or(opts.Memory, 4e9)
	return &runner{
		cases: sweep.source, question: q, opts: opts,
		rows:     newRowBudget(sweep.len(), opts),
		outcomes: make([]outcome, sweep.len()), turns: make(chan struct{}, opts.Workers),
	}
}

func (r *runner) run(ctx context.Context) (*result.Result, error) {
	if err := r.survey(ctx); err != nil {
		return nil, err
	}
	if err := r.answerAll(ctx); err != nil {
		return nil, err
	}
	if r.opts.Shards > 0 {
		for _, warning := range r.archive.reuseWarnings() {
			r.warn(warning.Text)
		}
		return nil, r.firstFault()
	}
	var plans []result.Plan
	if r.question.plans && !r.question.single {
		plans = plansOf(r.outcomes)
	}
	res, caseErr := join(r.outcomes)
	if res == nil {
		return nil, caseErr
	}
	res.Plans = plans
	scenario, err := r.cases.scenario()
	if err != nil {
		return nil, err
	}
	res.Scenario, res.TimeUnit = scenario, r.timeUnit
	if r.archive != nil { // first, since a terminal shows only so many
		res.SetNotices(append(r.archive.reuseWarnings(), res.AllNotices()...))
	}
	return res, caseErr
}

// survey reads every case once before any work. A bad one is then refused at once, and
// keys are taken while no simulation can be filling a cache inside a user's value.
func (r *runner) survey(ctx context.Context) error {
	for i := range r.outcomes {
		c, err := r.cases.at(i)
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return err
		}
		if i == 0 {
			r.timeUnit = c.timeUnit
		} else if c.timeUnit != r.timeUnit {
			r.timeUnit = ""
		}
		if !r.question.single { // such a question labels its own rows
			r.outcomes[i].settings = c.settings
		}
		if r.question.replicated {
			r.rows.expect(i, c.system)
		}
		if slices.ContainsFunc(c.settings, compared) {
			r.outcomes[i].classes = plan.ClassNames(c.system)
		}
		if r.archive != nil {
			r.outcomes[i].key, err = c.key()
			if err != nil {
				return err
			}
		}
	}
	r.paired = r.question.replicated && len(r.outcomes) > 1 && slices.ContainsFunc(r.outcomes[0].settings, compared)
	return r.rows.check()
}

// answerAll fills in the outcomes. One case's error leaves the others to finish,
// unless it is the journal's or the rows have no room: work that cannot be kept would be wasted.
func (r *runner) answerAll(ctx context.Context) error {
	group, working := errgroup.WithContext(ctx)
	group.SetLimit(r.opts.Workers)
	for _, number := range r.rows.order() {
		if working.Err() != nil {
			break
		}
		group.Go(func() error {
			o := &r.outcomes[number]
			o.err = r.answer(working, number, o)
			r.countFinished()
			if errors.Is(o.err, journal.ErrWrite) {
				return o.err
			}
			if r.opts.Shards > 0 { // its work is in the journal
				o.Result, o.Runs, o.Inputs = nil, nil, nil
			}
			return r.rows.add(number, o)
		})
	}
	return cmp.Or(group.Wait(), context.Cause(ctx))
}

func (r *runner) answer(ctx context.Context, number int, o *outcome) error {
	c, err := r.cases.at(number)
	if err := cmp.Or(ctx.Err(), err); err != nil {
		return err
	}
	sharing := share.Run{Turns: r.turns}
	if r.paired {
		sharing.Inputs = o.recordInputs
	}
	shard, shards := r.opts.Shard, r.opts.Shards
	switch {
	case shards == 0:
	case r.question.replicated && c.options.Replications > 0:
		sharing.Mine = func(replication int) bool { return (number+replication)%shards == shard }
	case number%shards != shard: // a run that chooses its own size cannot be split
		return nil
	}

	key := fmt.Sprintf("%s paired=%t %s", r.question.name, r.paired, o.key.whole)
	var store *caseStore
	if r.archive != nil {
		store, err = r.archive.storeOf(o.key, r.question.other)
		if err != nil {
			return err
		}
		sharing.Store = store
		stored, found := store.loadAnswer(key)
		if found {
			return json.Unmarshal(stored, o)
		}
	}

	o.Result, err = r.withinMemory(share.With(ctx, sharing), c, r.simOptions(c, o))
	switch {
	case errors.Is(err, share.ErrDone):
		return nil
	case err != nil:
		return c.locate(err)
	}
	o.Result.SetNotices(slices.Concat(c.notices, o.Result.Notices))
	if store == nil {
		return nil
	}
	data, err := json.Marshal(o)
	if err != nil {
		return err
	}
	return store.saveAnswer(key, data)
}

// simOptions returns a case's options, with those that the study decides.
func (r *runner) simOptions(c *member, o *outcome) sim.Options {
	opts := c.options
	opts.Workers, opts.Progress = r.opts.Workers, nil
	if len(r.outcomes) == 1 {
		opts.Progress = r.opts.Progress
	}
	if r.paired {
		opts.Paired = true
		opts.Each = func(replication int, rows result.Rows) {
			o.record(replication, rows)
			if c.options.Each != nil {
				c.options.Each(replication, rows)
			}
		}
	}
	return opts
}

// withinMemory answers a case with its share of the memory that the rows leave. If that is
// too little, it waits until it is alone and takes all, so that the workers change no result.
func (r *runner) withinMemory(ctx context.Context, c *member, opts sim.Options) (*result.Result, error) {
	sharers := min(r.opts.Workers, len(r.outcomes))
	opts.Memory = max(1, (r.opts.Memory-r.rows.held())/int64(sharers))
	r.memory.RLock()
	res, err := r.question.answer(ctx, c, opts)
	r.memory.RUnlock()
	if !errors.Is(err, sim.ErrMemory) || opts.Memory == r.opts.Memory {
		return res, err
	}
	r.memory.Lock()
	defer r.memory.Unlock()
	opts.Memory = r.opts.Memory
	return r.question.answer(ctx, c, opts)
}

func (r *runner) countFinished() {
	r.reporting.Lock()
	defer r.reporting.Unlock()
	r.finished++
	if r.opts.Finished != nil && len(r.outcomes) > 1 {
		r.opts.Finished(r.finished, len(r.outcomes))
	}
}

func (r *runner) warn(warning string) {
	r.reporting.Lock()
	defer r.reporting.Unlock()
	if r.opts.Warn != nil {
		r.opts.Warn(warning)
	}
}

func (r *runner) firstFault() error {
	for _, o := range r.outcomes {
		if isFault(o.err) {
			return o.err
		}
	}
	return nil
}

// isFault reports whether something went wrong. That a case has no steady state, no
// theory or no plan is a finding about it, and no fault.
func isFault(err error) bool {
	findings := []error{sim.ErrNoSteadyState, validate.ErrNoTheory, ErrUnreachable, ErrInconclusive}
	return err != nil && !slices.ContainsFunc(findings, func(finding error) bool { return errors.Is(err, finding) })
}
