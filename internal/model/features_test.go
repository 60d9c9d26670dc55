package model

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/system"
)

func TestAFeatureInNoListIsNotTakenForHarmless(t *testing.T) {
	m, err := New(system.System{
		Clusters: []system.Cluster{{Servers: 100}}, Arrivals: system.Arrivals{Load: 0.5}, Size: dist.Lomax{Shape: 1.5}, Policy: policy.JSQ{},
	})
	require.NoError(t, err)
	type answers struct {
		stable, overtakes, loses bool
		meanWait                 Finiteness
		pileUp                   float64
	}
	ask := func() answers {
		stable, err := m.Stability()
		require.NoError(t, err)
		return answers{stable, m.Overtakes(), m.Loses(), m.MeanWait(), m.PileUp()}
	}
	assert.Equal(t, answers{stable: true, meanWait: Finite}, ask())

	m.Features = append(m.Features, "novelty")
	assert.Equal(t, answers{overtakes: true, loses: true, meanWait: MayBeInfinite, pileUp: 1}, ask())
	assert.ErrorContains(t, m.checkCombinations(), "novelty: needs transient")
}

func TestWhatOvertakesAndWhatIsOpen(t *testing.T) {
	all := Features{Offers, RoundRobin, JSQ, Pool, Draws}
	for _, kind := range ruleFeatures {
		all = append(all, kind)
	}
	for _, u := range new(Model).uses() {
		all = append(all, u.feature)
	}
	assert.ElementsMatch(t, Features{
		Pool, Overhead, Pieces, Sharing, ByPriority, Preempting, Smallest, LeastLeft, LeastDone, OwnOrder, Throughput, Delay, Timeouts, Cancelling, Retrying,
		Closed, Waiting, Newest, Scaling, Calling, Acting,
	}, all.Beyond(inOrder))
	assert.Empty(t, all.Beyond(scaled))
	assert.ElementsMatch(t, Features{Closed, Weightless, Shedding, Caching, Scaling, Calling}, all.Beyond(Open), "name here each feature that makes a system react")
}
