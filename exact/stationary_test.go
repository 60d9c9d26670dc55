package exact

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
)

// eliminate solves a chain by the method of Grassmann, Taksar and Heyman, which never
// subtracts, and so gives even the rarest state all its digits.
func eliminate(g *generator) []float64 {
	rates := make([][]float64, len(g.level))
	for from := range rates {
		rates[from] = make([]float64, len(rates))
		for t := g.first[from]; t < g.first[from+1]; t++ {
			rates[from][g.other[t]] += g.rate[t]
		}
	}
	for last := len(rates) - 1; last > 0; last-- {
		leaving := floats.Sum(rates[last][:last])
		for _, row := range rates[:last] {
			row[last] /= leaving
			floats.AddScaled(row[:last], row[last], rates[last][:last])
		}
	}
	chances := make([]float64, len(rates))
	chances[0] = 1
	for to := range chances {
		for from := range to {
			chances[to] += chances[from] * rates[from][to]
		}
	}
	floats.Scale(1/floats.Sum(chances), chances)
	return chances
}

func TestRareStatesHaveTheirDigits(t *testing.T) {
	unequal := []Cluster{{Servers: 2, Speed: 0.1, Buffer: 5}, {Servers: 1, Speed: 10, Buffer: 2}}
	for name, f := range map[string]Farm{
		"five draws":            {Clusters: []Cluster{{Servers: 6, Buffer: 5}}, Rate: 0.3, Routing: Routing{Draws: 5}},
		"shortest of all":       {Clusters: []Cluster{{Servers: 8, Buffer: 3}}, Rate: 1.2, Routing: Routing{All: true}},
		"idle first":            {Clusters: unequal, Rate: 0.1, Routing: Routing{IdleFirst: true}},
		"some are out of reach": {Clusters: unequal, Rate: 4, Routing: Routing{All: true}},
	} {
		f, err := f.resolve()
		require.NoError(t, err)
		c, err := newChain(f, true)
		require.NoError(t, err)
		g, err := c.generator(t.Context())
		require.NoError(t, err)
		want := eliminate(g)
		got, err := g.stationary(t.Context(), mostSweepWork)
		require.NoError(t, err)
		for state, chance := range want {
			if chance == 0 || chance > 1e-30 {
				assert.InDelta(t, chance, got[state], 1e-5*chance, "%s, state %d", name, state)
			}
		}
	}
}

func TestAClusterThatIsNeverChosenHasNoJobs(t *testing.T) {
	cost := func(x int, speed float64) float64 { return float64(x+1) / speed }
	s := solve(t, Farm{
		Clusters: []Cluster{{Servers: 2, Speed: 0.1, Buffer: 3}, {Servers: 1, Speed: 1, Buffer: 2}}, Rate: 0.5,
		Routing: Routing{ClusterDraws: []int{1, 1}, Costs: []func(int, float64) float64{cost, cost}},
	})
	assert.Zero(t, s.Clusters[0].Queue)
	assert.Zero(t, s.Clusters[0].Share)
	assert.InEpsilon(t, 1./7, s.Loss, 1e-9) // that of M/M/1/2
}
