package validate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/optional"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// rarest is the tail below which a level is left out.
const rarest = 1e-12

// prediction is what the theories say of one system.
type prediction struct {
	sys      sim.System // resolved
	features model.Features
	rows     result.Rows
	notices  result.Notices
	doubts   []string // reasons why no comparison can be conclusive

	// best is the reference of each figure. That of a tail at level 0 stands for
	// the levels that are too rare for a row.
	best map[result.Key]reference
	// gapped says that the best references are limits whose error a second
	// simulation must measure.
	gapped      bool
	solverError float64
	// relaxationError is the solver's error in that time.
	relaxationError float64
	accuracy
	limitOnly bool
	pooled    bool
	// flows says that there is no theory, but the laws of any network can be checked.
	flows   bool
	expects []result.Key // the figures that the user gave values for, in place of any theory
	// far says why the limit's error here is not known well enough to fail a system by it.
	far string
	// ownModel says that the references come from the policy's own fluid model.
	ownModel bool
	storms   *Storms // nil unless the metastable range is known
}

// reference is a predicted figure with its own error.
type reference struct {
	method    result.Method
	value     float64
	allowance result.Optional // absent if the error is not known
	doubt     float64         // the standard error of an allowance that was measured
	sd        float64         // of one run at a snapshot, if known
}

func newPrediction(sys sim.System) *prediction {
	return &prediction{sys: sys, features: featuresOf(sys), best: map[result.Key]reference{}, accuracy: accuracy{errors: map[figure]float64{}}}
}

func predict(ctx context.Context, sys sim.System, limitOnly bool) (p *prediction, err error) {
	defer fault.Catch(&err, "policy", sys.Policy)
	sys, err = sys.Resolve()
	switch err := cmp.Or(err, fault.Under("policy", optional.Check[Modeler](sys.Policy))); {
	case err != nil:
		return nil, err
	case sys.Arrivals.Trace != nil:
		return nil, fmt.Errorf("%w: none covers a trace, but it can be validated against a model of it", ErrNoTheory)
	case sys.Transient == nil:
		if err := sys.CheckStable(); err != nil {
			return nil, err
		}
	}
	p = newPrediction(sys)
	p.limitOnly = limitOnly
	var refusals []error
	// Each theory overrides the references of those before it.
	for _, theory := range p.theories() {
		var why uncovered
		if err := theory(ctx); errors.As(err, &why) {
			refusals = append(refusals, err)
		} else if err != nil {
			return nil, err
		}
	}
	if len(p.rows) == 0 {
		return nil, fmt.Errorf("%w: %s", ErrNoTheory, whyNoTheory(refusals))
	}
	if _, modeled := sys.Policy.(Modeler); modeled && !p.ownModel {
		p.doubts = append(p.doubts, "the policy's own fluid model could not be judged: "+refusals[0].Error())
	}
	p.weighApproximations()
	p.shareWithClasses()
	p.rows.Sort()
	return p, nil
}

func (p *prediction) theories() []func(context.Context) error {
	_, modeled := p.sys.Policy.(Modeler)
	if p.features.Has(model.Closed, model.Waiting, model.Calling) {
		return []func(context.Context) error{p.addNetwork}
	}
	if p.features.Has(model.Shedding) {
		return []func(context.Context) error{p.addShedding}
	}
	if p.features.Has(model.Pool) && modeled {
		return []func(context.Context) error{p.addLimit, p.addPool}
	}
	if p.features.Has(model.Pool, model.RRK) && !modeled {
		return []func(context.Context) error{p.addPool}
	}
	if p.features.Has(model.Central) && modeled {
		return []func(context.Context) error{p.addLimit, p.addCentral}
	}
	if p.features.Has(model.Central) {
		return []func(context.Context) error{p.addCentral}
	}
	if p.features.Has(model.Clients) {
		return []func(context.Context) error{p.addRetries}
	}
	if p.limitOnly {
		return []func(context.Context) error{p.largeFarm()}
	}
	if p.features.Has(model.Schedulers...) || p.features.Has(model.Classes) || p.sys.Measure.Slowdown {
		return []func(context.Context) error{p.largeFarm(), p.addExact, p.addScheduled}
	}
	return []func(context.Context) error{p.largeFarm(), p.addExact}
}

// add appends a row, and makes it its figure's reference. A policy's own model is
// what its author wants judged, so no better theory takes a figure from it.
func (p *prediction) add(key result.Key, method result.Method, value float64, allowance result.Optional) {
	if _, taken := p.reference(key); !taken || !p.ownModel {
		p.best[key] = reference{method: method, value: value, allowance: allowance}
	}
	if key.Metric != result.Tail || value >= rarest {
		p.rows = append(p.rows, result.Row{Key: key, Method: method, Value: value})
	}
}

// tell adds the notices whose words are new.
func (p *prediction) tell(notices ...result.Notice) {
	for _, n := range notices {
		if !slices.ContainsFunc(p.notices, func(said result.Notice) bool { return said.Text == n.Text }) {
			p.notices = append(p.notices, n)
		}
	}
}

// reference returns the best prediction of a figure.
func (p *prediction) reference(key result.Key) (reference, bool) {
	ref, ok := p.best[key]
	if !ok && key.Metric == result.Tail {
		key.Level = 0
		ref, ok = p.best[key]
	}
	return ref, ok
}

// headline is the figure in which a pass must have been able to see an error.
func (p *prediction) headline() result.Key {
	if p.expects != nil {
		return p.expects[0]
	}
	// Behind one line the servers' own queues follow from the load alone, and with users mostly from their number.
	if p.pooled || p.features.Has(model.Central, model.Closed, model.Calling) {
		return result.Key{Metric: result.Response, Group: result.All}
	}
	return result.Key{Metric: result.Queue, Group: result.All}
}

// precisionFor returns a precision of the simulation that leaves room for a pass,
// or zero where the reference's own error leaves none.
func (p *prediction) precisionFor(tolerance float64) float64 {
	ref := p.best[p.headline()]
	room := tolerance - 2*ref.allowance.Value/ref.value
	if p.gapped {
		room /= 3
	}
	if !(room > tolerance/10) {
		return 0
	}
	// Noise and power take some eight standard errors, and a precision is two.
	return min(0.01, room/6)
}
