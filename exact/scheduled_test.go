package exact

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/lbsim/lbsim/dist"
)

func oneServer(discipline string, rate float64, classes ...JobClass) Scheduled {
	return Scheduled{Clusters: []Cluster{{Servers: 1}}, Rate: rate, Discipline: discipline, Classes: classes, Slowdown: true}
}

func schedule(t *testing.T, s Scheduled) *Schedule {
	t.Helper()
	out, err := s.Solve(t.Context())
	require.NoError(t, err)
	return out
}

func TestPrioritiesMeetClosedForms(t *testing.T) {
	// Each class brings a load of 1/4, and the two of equal priority count as one.
	classes := []JobClass{{Priority: 7}, {Priority: -1}, {Priority: 7}}
	for discipline, want := range map[string][2]float64{"fifo": {4, 4}, "ps": {4, 4}, "priority": {2, 5}, "preemptive": {4.0 / 3, 16.0 / 3}} {
		s := schedule(t, oneServer(discipline, 0.75, classes...))
		assert.InEpsilon(t, want[0], s.Classes[1].Response, 1e-12, discipline)
		assert.InEpsilon(t, want[1], s.Classes[0].Response, 1e-12, discipline)
		assert.InEpsilon(t, 3, s.Queue, 1e-12, discipline)
	}
	heavy := schedule(t, oneServer("preemptive", 0.5, JobClass{}, JobClass{Priority: 1, Size: dist.Pareto{Shape: 1.5}}))
	assert.InEpsilon(t, 4.0/3, heavy.Classes[0].Response, 1e-12)
	assert.True(t, math.IsInf(heavy.Classes[1].Response, 1))
}

func TestLeastAttainedServiceMeetsClosedForms(t *testing.T) {
	for _, load := range []float64{0.01, 0.7, 0.999} {
		assert.InEpsilon(t, 1/(1-load), schedule(t, oneServer("las", load)).Response, 1e-7)
		// Equal jobs all end with their busy period.
		equal := schedule(t, oneServer("las", load, JobClass{Size: dist.Deterministic{}}))
		assert.InEpsilon(t, (1-load/2)/(1-load)/(1-load), equal.Response, 1e-7)
	}
}

func TestSizeOrdersOfUniformJobs(t *testing.T) {
	const rate = 1.6 // of sizes from 0 to 1, so that the load up to x is rate·x²/2
	a := math.Sqrt(rate / 2)
	sjf := schedule(t, oneServer("sjf", rate, JobClass{Size: dist.Uniform{Max: 1}}))
	assert.InEpsilon(t, rate/6*(1/(1-a*a)+math.Atanh(a)/a)/2, sjf.Wait, 1e-7)
	assert.True(t, math.IsNaN(sjf.Slowdown))
	srpt := schedule(t, oneServer("srpt", rate, JobClass{Size: dist.Uniform{Max: 1}}))
	assert.InEpsilon(t, (math.Atanh(a)+math.Log(1-a*a)/(2*a))/a, srpt.Response-srpt.Wait, 1e-7)
}

// The reference has the density and the partial moments in closed form.
func TestHeavyTails(t *testing.T) {
	for _, shape := range []float64{1.15, 1.5, 2.5} {
		const rate = 0.8
		least := (shape - 1) / shape
		var want float64
		for from := 0.0; from < 250; from++ {
			want += quad.Fixed(func(log float64) float64 {
				x, above := least*math.Exp(log), math.Exp(-shape*log)
				spare := 1 - rate*(1-x*above/least)
				second := least*least + 2*(x*x*above-least*least)/(2-shape)
				return above * (shape*rate*second/(2*spare*spare) + x/spare)
			}, from, from+1, 30, quad.Legendre{}, 0)
		}
		got := schedule(t, oneServer("srpt", rate, JobClass{Size: dist.Pareto{Shape: shape}}))
		assert.InEpsilon(t, least+want, got.Response, 1e-6, shape)
	}
	assert.True(t, math.IsInf(schedule(t, oneServer("sjf", 0.5, JobClass{Size: dist.Lomax{Shape: 1.5}})).Response, 1))
}

func TestSlowdown(t *testing.T) {
	for _, c := range []struct {
		size    dist.Distribution
		inverse float64
	}{
		{dist.Deterministic{}, 1}, {dist.Gamma{Shape: 1.5}, 3}, {dist.LogNormal{Sigma: 1}, math.E}, {dist.Uniform{Min: 0.5, Max: 1.5}, math.Log(3)},
	} {
		farm := oneServer("fifo", 1, JobClass{Size: c.size})
		farm.Clusters[0].Speed = 2
		s := schedule(t, farm)
		assert.InEpsilon(t, 0.5+s.Wait*c.inverse, s.Slowdown, 1e-6, "%#v", c.size)
	}
	assert.True(t, math.IsNaN(schedule(t, oneServer("fifo", 0.5)).Slowdown))
	assert.InEpsilon(t, 2, schedule(t, oneServer("ps", 0.5)).Slowdown, 1e-12)
}

func TestScheduledRefusals(t *testing.T) {
	for why, s := range map[string]Scheduled{
		"atoms":     oneServer("srpt", 0.5, JobClass{}, JobClass{Size: dist.Deterministic{}}),
		"too heavy": oneServer("las", 0.5, JobClass{Size: dist.Pareto{Shape: 1.05}}),
		"one slot":  {Clusters: []Cluster{{Servers: 1, Slots: 2}}, Rate: 1},
		"load of 1": oneServer("sjf", 1),
		`"lifo"`:    oneServer("lifo", 0.5),
	} {
		_, err := s.Solve(t.Context())
		assert.ErrorContains(t, err, why)
	}
}
