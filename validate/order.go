package validate

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/result"
)

type point struct{ servers, value, se float64 }

// fit returns the slope of log |value| against log servers, weighted by precision.
// The next order bends the line at small N, so a quarter of the slope is allowed
// for; a pass must have been able to tell the slope from zero. A slope that is further
// off fails only if the bend that these sizes may have cannot explain it.
func fit(metric result.Metric, expected float64, points []point, alpha, bend float64) result.Order {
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
	case math.Abs(slope-expected) > allowed+bend:
		order.Verdict = result.Fail
	case math.Abs(slope-expected) <= allowed && allowed+power*se < -expected:
		order.Verdict = result.Pass
	}
	return order
}

// verdictOfOrders returns the worst of their verdicts, and a reason for each that is no pass.
func verdictOfOrders(orders []result.Order) (verdict result.Verdict, reasons []string) {
	verdict = result.Pass
	for _, order := range orders {
		switch order.Verdict {
		case result.Fail:
			verdict = result.Fail
			reasons = append(reasons, fmt.Sprintf("%s does not fall with the order %v", order.Metric, order.Expected))
		case result.Inconclusive:
			if verdict == result.Pass {
				verdict = result.Inconclusive
			}
			reasons = append(reasons, fmt.Sprintf("these runs do not show the order of %s: use more replications, or larger farms that are further apart", order.Metric))
		default:
		}
	}
	return verdict, reasons
}
