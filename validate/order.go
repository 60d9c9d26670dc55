package validate

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/result"
)

type point struct{ servers, value, se float64 }

// fit returns the slope of log |value| against log servers, weighted by precision.
// The next order bends the line at small N, so a quarter of the slope is allowed
// for; a pass must have been able to tell the slope from zero.
func fit(metric result.Metric, expected float64, points []point, alpha float64) result.Order {
	order := result.Order{Metric: metric, Expected: expected, Verdict: result.Inconclusive}
	var xs, ys, weights []float64
	for _, p := range points {
		if math.Abs(p.value) > 3*p.se+1e-12 && p.value*points[0].value > 0 { // the logarithm of noise means nothing
			weight := 1.0
			if p.se > 0 {
				weight = p.value * p.value / (p.se * p.se)
			}
			xs, ys, weights = append(xs, math.Log(p.servers)), append(ys, math.Log(math.Abs(p.value))), append(weights, weight)
		}
	}
	if len(xs) < 2 {
		return order
	}
	intercept, slope := stat.LinearRegression(xs, ys, weights, false)
	middle, spread, misfit := stat.Mean(xs, weights), 0.0, 0.0
	for i, x := range xs {
		miss := ys[i] - intercept - slope*x
		spread, misfit = spread+weights[i]*(x-middle)*(x-middle), misfit+weights[i]*miss*miss
	}
	se := 1 / math.Sqrt(spread)
	half := stats.Z(0.05) * se
	if points[0].se == 0 { // exact values have no noise, and the interval shows how far they are from a line
		if se, half = 0, 0; len(xs) > 2 {
			half = stats.T(0.05, len(xs)-1) * math.Sqrt(misfit/float64(len(xs)-2)/spread)
		}
	}
	order.Value, order.Low, order.High = result.Some(slope), result.Some(slope-half), result.Some(slope+half)
	switch allowed := -expected/4 + stats.Z(alpha/2)*se; {
	case math.Abs(slope-expected) > allowed:
		order.Verdict = result.Fail
	case allowed+power*se < -expected:
		order.Verdict = result.Pass
	}
	return order
}
