package dist

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func must[T Distribution](d T, err error) Distribution {
	if err != nil {
		panic(err)
	}
	return d
}

// battery lists every distribution with its mean and standard deviation in closed
// form. Zipf's are from the sums 5.87803 of 1/k and 1.63995 of 1/k² up to 200.
func battery() []struct {
	Distribution
	mean, sd, digits float64
} {
	return []struct {
		Distribution
		mean, sd, digits float64
	}{
		{Exponential{}, 1, 1, 1e-12},
		{Deterministic{Mean: 2}, 2, 0, 1e-12},
		{Uniform{Min: 1, Max: 4}, 2.5, 3 / math.Sqrt(12), 1e-12},
		{Erlang{Phases: 4, Mean: 2}, 2, 1, 1e-12},
		{Gamma{Shape: 0.25, Mean: 3}, 3, 6, 1e-12},
		{Gamma{Shape: 0.1}, 1, math.Sqrt(10), 1e-12},
		{Weibull{Shape: 0.5, Mean: 2}, 2, math.Sqrt(20), 1e-12},
		{LogNormal{Sigma: 1, Mean: 2}, 2, 2 * math.Sqrt(math.E-1), 1e-12},
		{Pareto{Shape: 5, Mean: 2}, 2, 2 / math.Sqrt(15), 1e-12},
		{BoundedPareto{Shape: 0.5, Min: 1, Max: 100}, 10, math.Sqrt(270), 1e-12},
		{BoundedPareto{Shape: 1, Min: 1, Max: 2}, 2 * math.Ln2, math.Sqrt(2 - 4*math.Ln2*math.Ln2), 1e-12},
		{BoundedPareto{Shape: 1 + 1e-13, Min: 1, Max: 2}, 2 * math.Ln2, math.Sqrt(2 - 4*math.Ln2*math.Ln2), 1e-12},
		{BoundedPareto{Shape: 2, Min: 2, Max: 6}, 3, math.Sqrt(9*math.Log(3) - 9), 1e-12},
		{Lomax{Shape: 6, Mean: 2}, 2, 2 * math.Sqrt(1.5), 1e-12},
		{Lomax{Shape: 1.5}, 1, math.Inf(1), 1e-12},
		{HyperExponential{Means: []float64{5, 0.2}, Weights: []float64{1, 5}}, 1, math.Sqrt(7.4), 1e-12},
		{Stages{Means: []float64{1, 2, 2}}, 5, 3, 1e-12},
		{must(NewPhases(0.2, []int{25, 1}, []float64{1, 5})), 1, math.Sqrt(3.4), 1e-12},
		{must(NewZipfPhases(1, 200, 2)), 3.5843, 10.6157, 5e-5},
		{must(NewEmpirical([]float64{4, 0, 4, 0})), 2, 2, 1e-12},
	}
}

func TestBattery(t *testing.T) {
	const n = 100_000
	for _, c := range battery() {
		d := c.Distribution
		t.Run(fmt.Sprintf("%T", d), func(t *testing.T) {
			require.NoError(t, Check(d))
			assert.InDelta(t, c.mean, d.Moment(1), c.digits)
			if sd := math.Sqrt(d.Moment(2) - d.Moment(1)*d.Moment(1)); sd != c.sd {
				assert.InDelta(t, c.sd, sd, c.digits)
			}
			assert.Equal(t, 1.0, d.Survival(-1))
			draws, stream := make([]float64, n), NewStream(1, 0, Sizes)
			Fill(draws, d, stream)
			// The count is of the whole process, so in a single run the runtime's own would show.
			few := make([]float64, 1000)
			assert.Zero(t, testing.AllocsPerRun(100, func() { Fill(few, d, stream) }))
			for k := 1; k <= 2 && !math.IsInf(d.Moment(2*k), 1); k++ {
				sum := 0.0
				for _, x := range draws {
					sum += math.Pow(x, float64(k))
				}
				assert.InDelta(t, d.Moment(k), sum/n, 4.5*math.Sqrt((d.Moment(2*k)-d.Moment(k)*d.Moment(k))/n), "moment %d", k)
			}
			// Kolmogorov and Smirnov's distance at every 100th draw, against the bound of
			// Dvoretzky, Kiefer and Wolfowitz at 1e-5, which also holds for atoms.
			slices.Sort(draws)
			for i := 0; i < n; i += 100 {
				atMost, _ := slices.BinarySearch(draws, math.Nextafter(draws[i], math.Inf(1)))
				require.InDelta(t, 1-float64(atMost)/n, d.Survival(draws[i]), math.Sqrt(math.Log(2e5)/(2*n)))
			}
		})
	}
}

// Moment k is the integral of k·x^(k−1) times the survival function.
func TestMomentsMatchTheSurvivalFunction(t *testing.T) {
	const step = 0.004
	for _, c := range battery() {
		var moments [5]float64
		for u := -14.0; u < 14; u += step {
			survival := c.Survival(math.Exp(u + step/2))
			for k := 1; k <= 4; k++ {
				moments[k] += survival * (math.Exp(float64(k)*(u+step)) - math.Exp(float64(k)*u))
			}
		}
		for k := 1; k <= 4 && !math.IsInf(c.Moment(k), 1); k++ {
			assert.InEpsilon(t, c.Moment(k), moments[k], float64(k)*step, "moment %d of %T", k, c.Distribution) // a jump is placed to within a step
		}
	}
}

func TestChainsHaveTheirDistributionsMoments(t *testing.T) {
	for _, c := range battery() {
		if p, ok := c.Distribution.(PhaseType); ok {
			var mean, square float64
			var rest Stages
			for _, phase := range slices.Backward(p.Chain()) {
				if phase.Last {
					rest.Means = nil
				}
				rest.Means = append(rest.Means, phase.Mean)
				mean, square = mean+phase.Start*rest.Moment(1), square+phase.Start*rest.Moment(2)
			}
			assert.InEpsilonSlice(t, []float64{p.Moment(1), p.Moment(2)}, []float64{mean, square}, 1e-12)
		}
	}
}

func TestLogNormalFromPercentiles(t *testing.T) {
	l, err := NewLogNormal(0.02, 0.5)
	require.NoError(t, err)
	assert.InDelta(t, 0.5, l.Survival(0.02), 1e-12)
	assert.InDelta(t, 0.01, l.Survival(0.5), 1e-12)
	for _, p99 := range []float64{-1, 1, 2, math.NaN(), math.Inf(1)} {
		_, err = NewLogNormal(2, p99)
		assert.ErrorContains(t, err, "p99")
	}
}

func TestBadParameters(t *testing.T) {
	for _, d := range []Distribution{
		nil, Exponential{Mean: -1}, Deterministic{Mean: math.Inf(1)}, Uniform{Min: 2, Max: 1}, Uniform{Min: -1, Max: 3}, Erlang{}, Gamma{Shape: math.NaN()},
		Weibull{}, LogNormal{Sigma: -1}, Pareto{Shape: 1}, Lomax{Shape: 0.5}, Stages{}, Stages{Means: []float64{1, 0}},
		HyperExponential{Means: []float64{1}}, HyperExponential{Means: []float64{1, 2}, Weights: []float64{2, -1}}, new(Phases), new(Empirical),
		BoundedPareto{Min: 1, Max: 2}, BoundedPareto{Shape: 1, Max: 2}, BoundedPareto{Shape: 1, Min: 2, Max: 2},
	} {
		assert.Error(t, Check(d), "%#v", d)
	}
	_, err := NewPhases(1, []int{0}, []float64{1})
	assert.ErrorContains(t, err, "counts")
	_, err = NewZipfPhases(1, 0, 2)
	assert.ErrorContains(t, err, "zipf.max")
	_, err = NewEmpirical([]float64{1, -1})
	assert.ErrorContains(t, err, "negative")
}
