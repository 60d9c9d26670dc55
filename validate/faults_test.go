package validate_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lbsim/lbsim/fluid"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// modeled is a policy with a fluid model that may be wrong.
type modeled struct {
	policy.Policy
	model func(fluid.Layout) (fluid.Model, error)
}

func (m modeled) FluidModel(l fluid.Layout) (fluid.Model, error) { return m.model(l) }

// offers is the drift of two clusters with two draws each. A tied job goes to each with the chance tied.
func offers(tied float64) modeled {
	return modeled{policy.CBS{}, func(l fluid.Layout) (fluid.Model, error) {
		return l.Model(func(s []float64, cluster, x int) float64 {
			atLeast := func(cluster, n int) float64 { return l.Tail(s, cluster, n) * l.Tail(s, cluster, n) }
			return (atLeast(cluster, x) - atLeast(cluster, x+1)) * (tied*atLeast(1-cluster, x) + (1-tied)*atLeast(1-cluster, x+1))
		})
	}}
}

func TestPlantedFaultsFail(t *testing.T) {
	overloaded := func(s *sim.System) { s.Arrivals.Rate = 400 }
	for name, c := range map[string]struct{ both, fault func(*sim.System) }{
		"ties to the first cluster": {fault: func(s *sim.System) {
			s.Policy = policy.CBS{Costs: []policy.Cost{policy.Length, func(x int, _ float64) float64 { return float64(x) + 0.5 }}}
		}},
		"d off by one":          {func(s *sim.System) { s.Policy = policy.SQ{D: 5} }, func(s *sim.System) { s.Policy = policy.SQ{D: 6} }},
		"servers 2% fast":       {fault: func(s *sim.System) { s.Clusters[0].Speed, s.Clusters[1].Speed = 0.51, 0.255 }},
		"a buffer one too long": {overloaded, func(s *sim.System) { s.Clusters[0].Buffer++ }},
	} {
		t.Run(name, func(t *testing.T) {
			right := twoClusters(policy.CBS{})
			if c.both != nil {
				c.both(&right)
			}
			wrong := right
			wrong.Clusters = slices.Clone(right.Clusters)
			c.fault(&wrong)
			assert.Equal(t, result.Fail, run(t, wrong, validate.Options{Against: &right}).Verdict)
		})
	}
}

func TestThePrintedDriftFails(t *testing.T) {
	validate.Require(t, twoClusters(offers(0.5)), validate.Options{})
	printed := twoClusters(offers(1))
	printed.Transient = nil
	res := run(t, printed, validate.Options{})
	assert.Equal(t, result.Fail, res.Verdict)
	busy := checkOf(t, res, result.Key{Metric: result.Tail, Group: "cluster1", Level: 1})
	assert.InDelta(t, 0.92, busy.Predicted, 0.005)
}

// A batch moves several levels at once. Without those terms the mean is right, and only the band is too narrow.
func TestBandWithoutTheCovarianceBetweenLevelsFails(t *testing.T) {
	sys := simtest.Farm(1000, 0.8, policy.Random{})
	sys.Clusters[0].Buffer, sys.Arrivals.Batch, sys.Transient = 8, map[int]float64{3: 1}, &sim.Transient{Until: 2}
	farm, err := validate.FluidFarm(sys)
	assert.NoError(t, err)
	for _, c := range []struct {
		between float64
		want    result.Verdict
	}{{1, result.Pass}, {0, result.Fail}} {
		sys.Policy = modeled{policy.Random{}, func(fluid.Layout) (fluid.Model, error) {
			m, _, err := farm.Model(t.Context(), 2)
			noise := m.Noise
			m.Noise = func(t float64, s []float64, out [][]float64) {
				noise(t, s, out)
				for i := range out {
					for j := range i {
						out[i][j], out[j][i] = c.between*out[i][j], c.between*out[j][i]
					}
				}
			}
			return m, err
		}}
		res := run(t, sys, validate.Options{Sim: sim.Options{Replications: 500}})
		assert.Equal(t, c.want, res.Verdict)
		assert.Equal(t, c.want, checkOf(t, res, result.Key{Metric: result.CoverageQueue, Group: result.All, Time: result.Some(2)}).Verdict)
		assert.Equal(t, result.Pass, checkOf(t, res, queue).Verdict)
	}
}

func TestTwoEquilibriaAreInconclusive(t *testing.T) {
	sys := sim.System{
		Clusters: []sim.Cluster{{Servers: 200, Buffer: 5}, {Servers: 200, Buffer: 5}}, Arrivals: sim.Arrivals{Load: 0.5},
		Policy: policy.CBS{Costs: []policy.Cost{func(x int, _ float64) float64 { return math.Abs(float64(x - 2)) }}},
	}
	res := run(t, sys, validate.Options{Sim: sim.Options{Replications: 20, Warmup: 50, Length: 50}})
	assert.Equal(t, result.Inconclusive, res.Verdict)
	assert.Contains(t, simtest.Said(res), result.Equilibria)
}
