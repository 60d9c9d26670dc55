package tune

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/validate"
)

func TestALocalSearchReachesTheBestOfAllOrders(t *testing.T) {
	const text = `
servers: [{count: 100, speed: 5}, {count: 900, buffer: 2}]
buffer: 4
arrivals: {load: 0.8}
policy: {kind: cbs, cost: -speed}`
	file, err := scenario.Read(strings.NewReader(text), "f.yaml")
	require.NoError(t, err)
	given, err := file.Case(0)
	require.NoError(t, err)
	tuner, err := newTuner(given, Question{Minimize: "loss"}, nil)
	require.NoError(t, err)
	byLimit := func(ctx context.Context, cases []*scenario.Case) (trials []*trial, _ error) {
		for _, c := range cases {
			res, err := validate.Predict(ctx, c.System, validate.Options{LimitOnly: true})
			if err != nil {
				return nil, err
			}
			row, _ := res.Rows.Find(result.Fluid, tuner.figure.Key)
			trials = append(trials, &trial{Candidate: result.Candidate{Verdict: result.Pass, Rows: result.Rows{row}}})
		}
		return trials, nil
	}
	explored := func(e effort) *search {
		s := &search{tuner: tuner, effort: e, judge: byLimit}
		require.NoError(t, s.explore(t.Context()))
		return s
	}
	all, local := explored(effort{all: 56, most: 56}), explored(effort{most: 56})
	assert.Len(t, all.trials, 56) // 8 choose 3
	assert.Less(t, len(local.trials), 30)
	assert.InEpsilon(t, all.best.value(), local.best.value(), 1e-6)

	short := explored(effort{most: 5})
	assert.True(t, short.cutShort)
	assert.Len(t, short.trials, 5)
}
