package sim

import (
	"context"
	"math"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/share"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim/internal/clock"
	"github.com/lbsim/lbsim/sim/internal/core"
	"github.com/lbsim/lbsim/sim/internal/engine"
	"github.com/lbsim/lbsim/sim/internal/estimate"
)

// What a run that chooses its own size does at least. A narrow interval from
// less may only mean that the rare long job, or the rare loss, has not come yet.
const (
	fewestRuns              = 20
	fewestRunsNearPrecision = 40
	fewestJobs              = 1e5
	fewestSteadyJobs        = 1e6
	fewestLosses            = 400 // unless there are none in mostJobsForLoss
	mostJobsForLoss         = 2e7
	mostRunsForJobs         = 1000 // the minimums of jobs never ask for more replications
)

// Run simulates the system and returns its estimates. A steady state that does
// not exist gives an error that wraps [ErrNoSteadyState].
func Run(ctx context.Context, sys System, opts Options) (*result.Result, error) {
	if sys.Fitted().Servers > 0 {
		return runFitted(ctx, sys, opts)
	}
	return runOne(ctx, sys, opts)
}

func runOne(ctx context.Context, sys System, opts Options) (*result.Result, error) {
	r, err := newRun(sys, opts)
	if err != nil {
		return nil, err
	}
	r.shared = share.From(ctx)
	var e *estimate.Estimator
	if r.m.Steady() {
		e, err = r.measureSteady(ctx)
	} else {
		e, err = r.measure(ctx)
	}
	if err != nil {
		return nil, err
	}
	res := r.report(e)
	if err := r.settleLoss(ctx, e, res); err != nil {
		return nil, err
	}
	return res, nil
}

// run is one call of Run.
type run struct {
	m          *model.Model
	opts       Options
	shared     share.Run
	engine     engine.Kind
	workers    int
	fixedBytes float64 // of each worker
	progress   progress
	stable     bool // theory says that there is a steady state

	giants *giants
	inputs *core.InputLaws

	showsLost bool // to the observer
	piloted   bool
	window    engine.Window
	spent     int64 // events of the pilot, and of replications that were thrown away
	stopped   result.Stop
	unsettled bool // the warm-up is too short
	notices   result.Notices
}

func newRun(sys System, opts Options) (r *run, err error) {
	defer fault.Catch(&err, "size", sys.Size)
	m, err := sys.model()
	if err != nil {
		return nil, err
	}
	if err := opts.resolve(m); err != nil {
		return nil, err
	}
	opts.NoControls = opts.NoControls || !m.Features.Within(model.Driven) // else the inputs have no known means
	r = &run{m: m, opts: opts, progress: progress{report: opts.Progress}}
	wish := engine.Wish{Kind: engine.Kind(opts.Engine), SingleJobs: opts.Observe != nil || opts.Paired, Period: opts.Length}
	if m.Transient != nil {
		wish.Period = m.Transient.Until
	}
	r.engine, err = engine.Choose(m, wish)
	if err != nil {
		return nil, err
	}
	switch {
	case m.Transient != nil:
		r.window.Length = m.Transient.Until
	case m.Arrivals.Trace != nil:
		_, last := m.TraceSpan()
		r.window.Length = max(last, math.SmallestNonzeroFloat64)
	default:
		r.window = engine.Window{Warmup: max(0, opts.Warmup), Length: r.statedLength()}
		r.stable, err = m.Stability()
		if err != nil {
			return nil, err
		}
	}
	r.giants = newGiants(m)
	r.inputs = core.NewInputLaws(m)
	if err := r.fitWorkers(); err != nil {
		return nil, err
	}
	each, err := r.eventsPerRun()
	if err != nil {
		return nil, err
	}
	if stated := each * float64(max(1, opts.Replications)); stated > float64(opts.MaxEvents) {
		return nil, fault.At("run.max_events", "this run needs about %.2g events, over the limit of %.2g: shorten it, or raise the limit",
			stated, float64(opts.MaxEvents))
	}
	return r, nil
}

// eventsPerRun estimates the work of one replication of the current window, and checks that it can be run.
func (r *run) eventsPerRun() (float64, error) {
	m, time := r.m, r.window.Warmup+r.window.Length
	if err := engine.CheckDigits(m, time); err != nil {
		return 0, err
	}
	events := m.StartJobs
	if m.Transient != nil && r.engine != engine.Occupancy && (r.engine == engine.Direct || m.HasVirtualWait()) {
		events += float64(m.Servers) * float64(len(m.Transient.At)+len(m.RelaxationTimes())) / 4 // each snapshot visits every server
	}
	if m.Arrivals.Profile != nil {
		defer fault.Blame("arrivals.profile", m.Arrivals.Profile)
		breaks := 0.0
		for t := 0.0; t < time && breaks <= 1e7; t = m.Arrivals.Profile.NextBreak(t) {
			breaks++
		}
		if breaks > 1e7 {
			return 0, fault.At("arrivals.profile", "it changes more than 10⁷ times before the end, which is the limit")
		}
		c := clock.New(m.Arrivals.Profile, time)
		time, events = c.Area(time), events+breaks
		if c.Err() != nil {
			return 0, fault.Under("arrivals.profile", c.Err())
		}
	}
	for _, farm := range m.All() {
		if farm.Autoscale != nil { // a step may visit every server
			events += (r.window.Warmup + r.window.Length) / farm.Autoscale.Every * (1 + float64(farm.Servers)/16)
		}
	}
	arrivals := m.Arrivals.Rate * time
	if m.Arrivals.Trace != nil {
		arrivals = float64(len(m.Arrivals.Trace.Times))
	}
	return events + max(1, arrivals*m.EventsPerArrival()), nil
}

// measure runs replications of the current window in rounds, until there are
// enough. A round's size depends only on the rounds before it, never on timing.
func (r *run) measure(ctx context.Context) (*estimate.Estimator, error) {
	e := r.newEstimator()
	if !r.opts.NoControls {
		e.UseControls()
	}
	take := func(number int, one *estimate.Summary) {
		e.Add(one)
		r.tellInputs(number, one)
		if r.opts.Each != nil {
			r.opts.Each(number, r.rowsOfOne(one))
		}
	}
	each, err := r.eventsPerRun()
	if err != nil {
		return nil, err
	}
	if r.opts.Replications > 0 {
		r.stopped = result.StopReplications
		if err := r.runEach(ctx, 0, r.opts.Replications, take); err != nil {
			return nil, err
		}
		return e, r.checkWatched(e)
	}
	group := engine.Group(r.engine, r.m)
	for wanted := fewestRuns; wanted > e.Runs; wanted = r.runsWanted(e) {
		wanted = (wanted + group - 1) / group * group // empty lanes would cost as much
		if e.Runs > 0 {
			each = max(each, float64(e.Events)/float64(e.Runs))
		}
		// Setting up a replication costs about as much as an event for each server. The
		// fixed part keeps a period with hardly any jobs from being run a million times.
		setup := min(1e4, float64(r.opts.MaxEvents)/1e4)
		if r.engine != engine.Occupancy {
			setup += float64(r.m.Servers)
		}
		affordable := (float64(r.opts.MaxEvents-r.spent-e.Events) - setup*float64(e.Runs)) / (each + setup)
		end := max(1, e.Runs+int(min(float64(wanted-e.Runs), max(0, affordable))))
		if end == e.Runs {
			r.stopped = result.StopMaxEvents
			break
		}
		if err := r.runEach(ctx, e.Runs, end, take); err != nil {
			return nil, err
		}
		if err := r.checkWatched(e); err != nil {
			return nil, err
		}
	}
	return e, nil
}

// runsWanted returns how many replications there should be after the next round.
func (r *run) runsWanted(e *estimate.Estimator) int {
	if e.Runs < fewestRuns {
		return fewestRuns
	}
	if e.AllAlike() {
		r.stopped = result.StopNoChance
		return e.Runs
	}
	runs := float64(e.Runs)
	arrived, finished, lost := e.Counts()
	width := r.halfWidth
	if r.leavesLoss(e) { // the other figures are then as precise as the mean response
		width = (*estimate.Estimator).HalfWidth
	}
	wanted := min(mostRunsForJobs, runs*r.jobsWanted(arrived, lost)/float64(max(arrived, 1)))
	r.stopped = result.StopNoJobs
	if finished > 0 {
		r.stopped = result.StopPrecision
		short := width(e) / r.opts.Precision
		forGiants := r.runsForGiants(e)
		if forGiants > 0 && r.opts.PrecisionOf == result.Response { // more runs will make room for them
			short += r.roomForGiants(e) / r.opts.Precision
		}
		if short > 1 {
			wanted = max(wanted, 1.1*runs*short*short)
		}
		// An interval from few runs that is just narrow enough is often so by luck, and
		// more so once control variates have taken their degrees of freedom.
		if short > 0.6 && !r.opts.NoControls {
			wanted = max(wanted, fewestRunsNearPrecision)
		}
		wanted = max(wanted, forGiants)
	}
	if wanted <= runs {
		return e.Runs
	}
	return int(math.Ceil(min(max(wanted, 1.2*runs), 4*runs)))
}

// jobsWanted returns the fewest jobs to measure, given how many of some were lost.
func (r *run) jobsWanted(arrived, lost int64) float64 {
	switch {
	case !r.m.Steady() || r.shared.Scout:
		return fewestJobs
	case !r.m.Loses() || r.maySplit() || lost >= fewestLosses && arrived >= fewestSteadyJobs:
		return fewestSteadyJobs
	}
	return min(mostJobsForLoss, max(fewestSteadyJobs, 1.2*float64(arrived)*fewestLosses/(float64(lost)+1e-9)))
}

func (r *run) tell(notices ...result.Notice) { r.notices = append(r.notices, notices...) }

// unsettle says why the warm-up is too short.
func (r *run) unsettle(format string, args ...any) {
	r.unsettled = true
	r.tell(result.Unsettled.Warning("the figures have not settled, and get no intervals: "+format, args...))
}
