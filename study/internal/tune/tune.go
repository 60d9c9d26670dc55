package tune

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/tidwall/gjson"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/study/internal/plan"
)

// Question is what to tune, as the user wrote it.
type Question struct {
	Minimize      string
	Vary, Targets []string
}

// Outcome is the answer for one case, or why it has none.
type Outcome struct {
	Result *result.Result
	// Differences are a simulation's figures less those of the first case, with paired intervals.
	Differences result.Rows
	Err         error
}

// Bench does the work, and gives an outcome for each case. Its own error ends the search.
type Bench interface {
	Solve(ctx context.Context, cases []*scenario.Case) ([]Outcome, error)
	// Simulate gives the same jobs to cases that have the same seed.
	Simulate(ctx context.Context, cases []*scenario.Case) ([]Outcome, error)
	// Plan returns the fewest servers, of a service or the top level, that meet some targets.
	Plan(ctx context.Context, c *scenario.Case, of string, targets []plan.Target) (int, error)
}

// tuner is one question.
type tuner struct {
	bench   Bench
	given   *scenario.Case
	figure  plan.Target
	targets []plan.Target
	space   space
}

// Find returns the figures of the best candidate beside those of the case as given, with
// the best as its scenario. It goes by theory if one can be trusted for every candidate.
func Find(ctx context.Context, given *scenario.Case, q Question, bench Bench) (*result.Result, error) {
	t, err := newTuner(given, q, bench)
	if err != nil {
		return nil, err
	}
	res, err := t.byTheory(ctx)
	var why noTheory
	if errors.As(err, &why) {
		res, err = t.bySimulation(ctx, why)
	}
	if err == nil && t.figure.Key == (result.Key{Metric: result.Servers, Group: t.figure.Group}) && t.targets != nil {
		err = t.addFixedFarm(ctx, res)
	}
	return res, err
}

// addFixedFarm sets beside the best scaler the farm that meets the same targets with none.
func (t *tuner) addFixedFarm(ctx context.Context, res *result.Result) error {
	key, of := "autoscale", ""
	if t.figure.Group != result.All {
		key, of = "services."+t.figure.Group+".autoscale", t.figure.Group
	}
	fixed, err := t.given.With(key + "=null")
	if err == nil {
		res.Tuning.Fixed, err = t.bench.Plan(ctx, fixed, of, t.targets)
	}
	if err != nil {
		res.Tell(result.Search.Note("there is no fixed farm to compare with: %v", err))
	}
	return ctx.Err()
}

func newTuner(given *scenario.Case, q Question, bench Bench) (*tuner, error) {
	if q.Minimize == "" {
		return nil, errors.New("tune needs a figure to minimize, such as --minimize response_p99")
	}
	if err := plan.CheckFitted(given.System); err != nil {
		return nil, err
	}
	figure, err := plan.ParseFigure(q.Minimize)
	if err != nil {
		return nil, err
	}
	t := &tuner{bench: bench, figure: figure}
	for _, text := range q.Targets {
		target, err := plan.ParseTarget(text)
		if err != nil {
			return nil, err
		}
		t.targets = append(t.targets, target)
	}
	t.given, err = measuring(given, t.figures())
	if err != nil {
		return nil, err
	}
	if len(q.Vary) == 0 {
		t.space, err = newOrders(t.given)
	} else {
		t.space, err = newBox(t.given, q.Vary)
	}
	return t, err
}

// figures returns the figure to minimize, followed by the targets.
func (t *tuner) figures() []plan.Target { return slices.Concat([]plan.Target{t.figure}, t.targets) }

// measuring returns the case with every figure added to its measure.
func measuring(c *scenario.Case, figures []plan.Target) (*scenario.Case, error) {
	whole, err := plan.ScenarioFor(c.JSON, figures)
	if err != nil {
		return nil, err
	}
	return c.With("measure=" + string(valueAt(whole, "measure")))
}

// caseOf returns the scenario as given with some keys changed.
func (t *tuner) caseOf(settings result.Case, more ...string) (*scenario.Case, error) {
	var sets []string
	ranges, _ := t.space.(box)
	for _, s := range settings {
		sets = append(sets, fmt.Sprintf("%s=%s%s", s.Key, s.Value, ranges.unitOf(s.Key)))
	}
	return t.given.With(append(sets, more...)...)
}

// valueAt returns the value at a key's path in a scenario, or null.
func valueAt(scenario json.RawMessage, key string) json.RawMessage {
	return json.RawMessage(cmp.Or(gjson.GetBytes(scenario, key).Raw, "null"))
}
