package validate

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/lbsim/lbsim/fluid"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// ErrNoTheory is wrapped by the errors about a system that no theory covers.
var ErrNoTheory = errors.New("no theory for this system")

// Options say how to compare. The zero value chooses everything.
type Options struct {
	// Sim says how hard to simulate. With no Precision and no Replications, the
	// run is made precise enough for a verdict.
	Sim sim.Options
	// Alpha bounds the chance that a correct system fails. Zero means 0.001.
	Alpha float64
	// Tolerance is the relative error that a pass rules out. Zero means 0.05.
	Tolerance float64
	// Against, if set, is the system whose theory is used.
	Against *sim.System
	// Expect, if set, has the values to judge by in place of any theory. A pass must be able to see an error in the first.
	Expect []Expectation
	// LimitOnly leaves out the theories that can be slow: exact chains, the CLT band and the 1/N term.
	LimitOnly bool
}

// Modeler is a policy that offers its own fluid model, for exponential sizes. For
// most policies the method is one call of [fluid.Layout.Model]. That model is the
// reference even where an exact answer exists. Its 1/N term and band are judged only
// if the picker describes itself as sampling, or the model is [fluid.Model.Memoryless].
type Modeler interface {
	FluidModel(layout fluid.Layout) (fluid.Model, error)
}

func (o *Options) resolve() error {
	o.Alpha, o.Tolerance = cmp.Or(o.Alpha, 0.001), cmp.Or(o.Tolerance, 0.05)
	if !(o.Alpha >= 1e-9 && o.Alpha < 1) {
		return fault.At("alpha", "must be from 1e-9 to below 1, not %v", o.Alpha)
	}
	if !(o.Tolerance > 0 && o.Tolerance < 1) {
		return fault.At("tolerance", "must be a share above 0 and below 1, such as 0.05, not %v", o.Tolerance)
	}
	return nil
}

// Predict is the command "lbsim solve". It returns the figures of every theory that covers the system, or
// [Options.Against]. If none does, the error wraps [ErrNoTheory] and says why.
func Predict(ctx context.Context, sys sim.System, opts Options) (*result.Result, error) {
	p, err := predict(ctx, *cmp.Or(opts.Against, &sys), opts.LimitOnly)
	if err != nil {
		return nil, err
	}
	return p.result(), nil
}

// Run simulates the system, and returns its figures beside the theory's, with a
// check for each and the verdict.
func Run(ctx context.Context, sys sim.System, opts Options) (*result.Result, error) {
	sys, err := sys.Resolve()
	if err := cmp.Or(err, opts.resolve()); err != nil {
		return nil, err
	}
	if opts.Against != nil {
		opts.Against = new(askedLike(*opts.Against, sys))
	}
	p, err := opts.reference(ctx, sys)
	if err != nil {
		return nil, err
	}
	if opts.Sim.Precision == 0 && opts.Sim.PrecisionOf == result.Loss {
		opts.Sim.Precision = opts.Tolerance / 2 // a verdict's own precision would take a loss far too long
	} else if opts.Sim.Precision == 0 {
		opts.Sim.Precision = p.precisionFor(opts.Tolerance)
	}
	claims := model.Features(sys.Features()).Has(model.Claimed)
	if claims {
		p.testDescription(sys, &opts.Sim)
	}
	measuring, cover := opts.Sim, newCoverage(p)
	if len(cover.bands) > 0 {
		measuring.Each = func(replication int, rows result.Rows) {
			cover.add(replication, rows)
			if opts.Sim.Each != nil {
				opts.Sim.Each(replication, rows)
			}
		}
	}
	res, err := sim.Run(ctx, sys, measuring)
	if claims && opts.Against == nil && errors.Is(err, sim.ErrNoSteadyState) {
		reason := "the picker does not do what it describes: the description has a steady state, and the picker has " + err.Error()
		res = p.result()
		res.Verdict, res.Reasons = result.Fail, []string{reason}
		return res, nil
	} else if err != nil {
		return nil, err
	}
	if p.checkMeasured(res); p.flows {
		err = p.addFlows(res)
	}
	if err := cmp.Or(err, p.measureGap(ctx, res, opts)); err != nil {
		return nil, err
	}
	c := comparison{prediction: p, sys: sys, meanSize: sys.Sizes().Moment(1), effort: res.Effort[0], opts: opts}
	c.judge(res, cover)
	res.Rows = slices.Concat(res.Rows, cover.rows(), p.rows)
	res.Rows.Sort()
	res.SetNotices(p.beside(res.Notices, opts.Against == nil))
	res.Tell(p.whyRelaxationIsShown(res)...)
	return res, nil
}

// reference returns what a run of the system is held against.
func (o *Options) reference(ctx context.Context, sys sim.System) (*prediction, error) {
	switch {
	case o.Expect != nil && o.Against != nil:
		return nil, fault.At("expect", "takes the place of any theory, so it goes with no other system to validate against")
	case o.Expect != nil:
		return expected(sys, o.Expect)
	}
	p, err := predict(ctx, *cmp.Or(o.Against, &sys), o.LimitOnly)
	if errors.Is(err, ErrNoTheory) && sys.Calls != nil && sys.Transient == nil && sys.Arrivals.Trace == nil && o.Against == nil {
		p, err = newPrediction(sys), nil
		p.flows = true
	}
	return p, err
}

func (p *prediction) result() *result.Result {
	res := &result.Result{Rows: p.rows}
	res.Tell(p.notices...)
	return res
}

// beside returns a simulation's notices and the theory's, less what both would say of one system.
func (p *prediction) beside(simulated result.Notices, sameSystem bool) result.Notices {
	own := p.notices
	if sameSystem && p.storms != nil {
		simulated = simulated.Without(result.MayBeMetastable)
	}
	for _, code := range []result.Code{result.MayBeMetastable, result.Infinite} {
		if sameSystem && simulated.Has(code) {
			own = own.Without(code)
		}
	}
	return slices.Concat(simulated, own)
}

// testDescription sees to it that a user's picker is called. A fast engine would
// follow its description, as the theory does, and the two would agree whatever it did.
func (p *prediction) testDescription(sys sim.System, opts *sim.Options) {
	if cmp.Or(opts.Engine, sim.Auto) == sim.Auto && sys.Servers() <= limit.ListedServers {
		opts.Engine = sim.Event
	}
	if opts.Engine != sim.Event {
		p.doubts = append(p.doubts, "only the event engine calls a picker of your own, so this run cannot tell whether it does what it describes: "+
			"set run.engine to event, on at most 10⁷ servers")
	}
}
