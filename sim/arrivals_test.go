package sim_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/root"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// counter is a server that finishes nothing, so its queue counts the arrivals.
func counter(a sim.Arrivals, at ...float64) sim.System {
	return sim.System{
		Clusters: []sim.Cluster{{Servers: 1}}, Arrivals: a, Size: dist.Deterministic{Mean: 1e6}, Policy: policy.Random{},
		Transient: &sim.Transient{Until: at[len(at)-1], At: at},
	}
}

func TestProfilesBringTheIntegralOfTheirRate(t *testing.T) {
	hidden := dist.Curve{Width: 0.005, Func: func(t float64) float64 {
		if t > 1.2345 && t < 1.2445 {
			return 1000
		}
		return 0
	}}
	for _, c := range []struct {
		profile dist.Profile
		want    [2]float64 // by times 1.5 and 4
	}{
		{dist.Steps{Steps: []dist.Step{{Time: 1, Factor: 1e4}, {Time: 1.001, Factor: 0}}}, [2]float64{11, 11}},
		{dist.Steps{Steps: []dist.Step{{Time: 0, Factor: 2}, {Time: 1, Factor: 0}}, Period: 1.5}, [2]float64{2, 6}},
		{dist.Sine{Amplitude: 1, Period: 3}, [2]float64{1.5 + 3/math.Pi, 4 + 2.25/math.Pi}},
		{hidden, [2]float64{10, 10}},
	} {
		res := simtest.Run(t, counter(sim.Arrivals{Rate: 50, Profile: c.profile}, 1.5, 4), sim.Options{Replications: 200})
		even := simtest.Run(t, counter(sim.Arrivals{Rate: 50, Profile: c.profile, Gaps: dist.Deterministic{Mean: 7}}, 1.5, 4), sim.Options{Replications: 1})
		for i, time := range []float64{1.5, 4} {
			simtest.Near(t, res, at(queue, time), 50*c.want[i])
			assert.InDelta(t, 50*c.want[i], value(t, even, at(queue, time)), 1, "even gaps leave only rounding")
		}
	}
}

// In D/M/1 an arrival finds a geometric queue, whose ratio solves σ = exp(−(1−σ)/ρ).
func TestRenewalArrivals(t *testing.T) {
	sys := simtest.Farm(1, 0.8, policy.Random{})
	sys.Arrivals.Gaps = dist.Deterministic{}
	sigma := root.Between(func(x float64) float64 { return math.Exp(-(1-x)/0.8) - x }, 0, 0.99)
	simtest.Near(t, simtest.Run(t, sys, sim.Options{}), response, 1/(1-sigma))
}

func TestProcessorSharingIgnoresTheShapeOfSizes(t *testing.T) {
	sys := simtest.Farm(4, 0.6, policy.Random{})
	sys.Discipline, sys.Size = sim.PS, dist.Weibull{Shape: 0.6}
	res := simtest.Run(t, sys, sim.Options{})
	simtest.Near(t, res, response, 1/0.4)
	simtest.Near(t, res, tail(2), 0.36)
	assert.Zero(t, value(t, res, wait))
}

// Under random routing the virtual wait is the mean work, as Pollaczek and Khinchine give it.
func TestVirtualWait(t *testing.T) {
	sys := simtest.Farm(200, 0.5, policy.Random{})
	sys.Size, sys.Transient = dist.Uniform{Max: 2}, &sim.Transient{Until: 80}
	simtest.Near(t, simtest.Run(t, sys, sim.Options{Replications: 100}), at(result.Key{Metric: result.VirtualWait}, 80), 2./3)
}

// The servers are M/M/1 queues at the loads 0.54 and 0.06, and nine jobs in ten go to the first kind.
func TestVirtualWaitGoesByStatedWeights(t *testing.T) {
	sys := sim.System{
		Clusters: []sim.Cluster{{Servers: 50, Weight: 9}, {Servers: 50, Weight: 1}}, Arrivals: sim.Arrivals{Load: 0.3},
		Policy: policy.Random{Weighted: true}, Transient: &sim.Transient{Until: 200},
	}
	simtest.Near(t, simtest.Run(t, sys, sim.Options{Replications: 100}), at(result.Key{Metric: result.VirtualWait}, 200), 0.9*0.54/0.46+0.1*0.06/0.94)
}
