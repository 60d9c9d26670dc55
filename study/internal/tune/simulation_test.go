package tune

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/study/internal/plan"
	"github.com/lbsim/lbsim/validate"
)

// luckyBench has a queue of d and a response of 10 - d, each ± 0.6, but for the
// search's own seed, whose queues are too short by some luck.
type luckyBench struct{ luck float64 }

func (luckyBench) Solve(_ context.Context, cases []*scenario.Case) (outcomes []Outcome, _ error) {
	for range cases {
		outcomes = append(outcomes, Outcome{Err: validate.ErrNoTheory})
	}
	return outcomes, nil
}

func (b luckyBench) Simulate(_ context.Context, cases []*scenario.Case) (outcomes []Outcome, _ error) {
	row := func(metric result.Metric, x float64) result.Row {
		key := result.Key{Metric: metric, Group: result.All}
		return result.Row{Key: key, Method: result.Simulation, Value: x, Low: result.Some(x - 0.6), High: result.Some(x + 0.6)}
	}
	for _, c := range cases {
		sampling, _ := resolved(c).Sampling()
		d := float64(sampling.Draws)
		queue := d
		if c.Options.Seed == 1^searchSeed {
			queue -= b.luck
		}
		rows := result.Rows{row(result.Queue, queue), row(result.Response, 10-d)}
		outcomes = append(outcomes, Outcome{Result: &result.Result{Rows: rows, Effort: []result.Effort{{Replications: 10, Length: 1}}}})
	}
	return outcomes, nil
}

func TestATargetThatWasMetByLuckIsNotTakenAsMet(t *testing.T) {
	file, err := scenario.Read(strings.NewReader("servers: 9\narrivals: {load: 0.5}\npolicy: {kind: sq}"), "f.yaml")
	require.NoError(t, err)
	given, err := file.Case(0)
	require.NoError(t, err)
	q := Question{Minimize: "response", Vary: []string{"policy.d=1..9"}, Targets: []string{"queue<=5"}}
	for _, c := range []struct {
		luck    float64
		best    string
		verdict result.Verdict
	}{{0, "policy.d=4", ""}, {0.7, "policy.d=4", ""}, {2.7, "policy.d=6", result.Fail}} {
		res, err := Find(t.Context(), given, q, luckyBench{c.luck})
		require.NoError(t, err)
		assert.Equal(t, c.best, res.Tuning.Best.String(), c.luck)
		assert.Equal(t, c.verdict, res.Verdict, c.luck)
		assert.Equal(t, c.verdict == "", res.Tuning.Better, c.luck)
	}
	q.Targets = []string{"queue<=1"}
	_, err = Find(t.Context(), given, q, luckyBench{})
	assert.ErrorIs(t, err, plan.ErrInconclusive)
}

func (luckyBench) Plan(context.Context, *scenario.Case, string, []plan.Target) (int, error) {
	return 0, plan.ErrInconclusive
}
