package sita

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

const (
	rate         = 0.9
	replications = 20
)

var (
	sizes   = dist.BoundedPareto{Shape: 1, Min: 1, Max: 100}
	cutoffs = []float64{2, 7}
	// The clusters are not in order of speed, so the policy has to look.
	fast, slow, middle = server("fast", 4), server("slow", 1), server("middle", 2)
	// A correct figure is further off than this many standard errors once in 10⁵ seeds.
	tolerance = distuv.StudentsT{Sigma: 1, Nu: replications - 1}.Quantile(1 - 1e-5/2)
)

func server(name string, speed float64) sim.Cluster {
	return sim.Cluster{Name: name, Servers: 1, Speed: speed}
}

// closedForm gives each server's figures. Its arrivals are Poisson and its sizes a
// bounded Pareto on its interval, so it is an M/G/1 queue with Pollaczek and Khinchine's wait.
func closedForm() map[result.Key]float64 {
	want := map[result.Key]float64{}
	bounds := []float64{sizes.Min, cutoffs[0], cutoffs[1], sizes.Max}
	for i, c := range []sim.Cluster{slow, middle, fast} {
		own := dist.BoundedPareto{Shape: sizes.Shape, Min: bounds[i], Max: bounds[i+1]}
		share := sizes.Survival(own.Min) - sizes.Survival(own.Max)
		service := own.Moment(1) / c.Speed
		load := rate * share * service
		wait := rate * share * own.Moment(2) / (c.Speed * c.Speed) / (2 * (1 - load))
		want[result.Key{Metric: result.Utilization, Group: c.Name}] = load
		want[result.Key{Metric: result.Wait, Group: c.Name}] = wait
		want[result.Key{Metric: result.Response, Group: c.Name}] = wait + service
		want[result.Key{Metric: result.Response}] += share * (wait + service)
	}
	return want
}

// misses simulates a policy, and lists the figures that are beyond chance from the closed form.
func misses(t *testing.T, p Policy) (keys []result.Key) {
	t.Helper()
	sys := sim.System{Clusters: []sim.Cluster{fast, slow, middle}, Arrivals: sim.Arrivals{Rate: rate}, Size: sizes, Policy: p}
	res, err := sim.Run(t.Context(), sys, sim.Options{Seed: 1, Replications: replications, Warmup: 2000, Length: 100_000})
	require.NoError(t, err)
	for key, want := range closedForm() {
		row, found := res.Rows.Find(result.Simulation, key)
		require.True(t, found, key.Label())
		require.True(t, row.StdErr.Valid, key.Label())
		require.Less(t, row.StdErr.Value, 0.02*want, "%s is too noisy to tell anything", key.Label())
		t.Logf("%s: %.4f ± %.4f, closed form %.4f", key.Label(), row.Value, row.StdErr.Value, want)
		if math.Abs(row.Value-want) > tolerance*row.StdErr.Value {
			keys = append(keys, key)
		}
	}
	return keys
}

func TestSITAMeetsItsClosedForm(t *testing.T) {
	assert.Empty(t, misses(t, Policy{Cutoffs: cutoffs}))
}

func TestAWrongCutoffIsSeen(t *testing.T) {
	missed := misses(t, Policy{Cutoffs: []float64{cutoffs[0], 1.05 * cutoffs[1]}})
	assert.Contains(t, missed, result.Key{Metric: result.Response, Group: middle.Name})
	assert.NotContains(t, missed, result.Key{Metric: result.Response, Group: slow.Name}, "its interval is as it was")
}

func TestBadCutoffsAreRefused(t *testing.T) {
	for _, bad := range [][]float64{nil, {2}, {7, 2}} {
		sys := sim.System{Clusters: []sim.Cluster{{Servers: 3}}, Arrivals: sim.Arrivals{Load: 0.5}, Policy: Policy{Cutoffs: bad}}
		_, err := sim.Run(t.Context(), sys, sim.Options{})
		assert.ErrorContains(t, err, "3 servers need 2 cutoffs")
	}
}
