package rare

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
)

// erlang is JSQ with no waiting, at an offered load of 1.
func erlang(servers int) *chain {
	return &chain{
		clusters: []cluster{{room: 1, servers: servers, drawn: 1 / float64(servers), stands: 1}},
		cells:    3, places: servers, servers: servers, all: true, service: []float64{0, 1, 0},
		rate: 1, batches: []batch{{1, 1}}, meanBatch: 1, stretchTime: 1,
	}
}

func TestARoundThatIsGivenUpStillGivesWeights(t *testing.T) {
	c := erlang(1)
	census := newCensus(c)
	weights := census.evenWeights()
	weights[1][1] = 1e-9 // the first step has walkers without end, and only they lose jobs
	w := newWalker(c, weights, dist.NewStream(1, 0, dist.Splitting), 1e9)
	w.census = census
	steps, whole, err := round(t.Context(), w, 1000, 1e9)
	require.NoError(t, err)
	require.False(t, whole)
	census.learn(weights, steps, w.sample, Rarest)
	for _, weight := range slices.Concat(weights...) {
		require.True(t, weight > 0 && weight <= 1, "the weights are %v", weights)
	}
}

func TestWeightsHaveNoCliffWhereOnlyLightWalkersCame(t *testing.T) {
	c := erlang(10)
	census, l := newCensus(c), newLister(c)
	for busy, weight := range []float64{1, 1, 0.1, 0.01, 1e-12, 1e-13} {
		s := state{10, int32(busy), 0, int32(busy), 0}
		l.list(s)
		for range fewestSteps {
			census.add(l, s, weight)
		}
	}
	weights := census.evenWeights()
	census.learn(weights, 2.11*fewestSteps, Sample{}, Rarest)
	for _, list := range weights {
		for v := 1; v < len(list); v++ { // from any of these states, at least one step in six is an arrival
			require.Greater(t, list[v], list[v-1]/100, "the weights are %v", weights)
		}
	}
}
